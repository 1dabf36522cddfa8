apiVersion: apps/v1
kind: Deployment
metadata:
  name: freesheet-worker
spec:
  replicas: 4
  selector:
    matchLabels: {app: freesheet, part: worker}
  template:
    metadata:
      labels: {app: freesheet, part: worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true}
      terminationGracePeriodSeconds: 30
      containers:
        - name: worker
          image: freesheet:0.1.0
          args: [freesheet, worker, --concurrency, "1", --alive-file, /tmp/alive]
          envFrom:
            - configMapRef: {name: freesheet}
            - secretRef: {name: freesheet}
          startupProbe:
            exec:
              command: [test, -e, /tmp/alive]
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            exec:
              command: [sh, -c, find /tmp/alive -mmin -1 | grep -q .]
            timeoutSeconds: 5
          resources:
            requests: {cpu: "1", memory: 1Gi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
