apiVersion: apps/v1
kind: Deployment
metadata:
  name: freesheet-api
spec:
  replicas: 2
  selector:
    matchLabels: {app: freesheet, part: api}
  template:
    metadata:
      labels: {app: freesheet, part: api}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true}
      containers:
        - name: api
          image: freesheet:0.1.0
          args: [freesheet, api, --host, 0.0.0.0, --port, "8000"]
          envFrom:
            - configMapRef: {name: freesheet}
            - secretRef: {name: freesheet}
          ports:
            - containerPort: 8000
          # Not /readyz: without workers the API should still take jobs and hand out plans.
          readinessProbe:
            httpGet: {path: /healthz, port: 8000}
          livenessProbe:
            httpGet: {path: /healthz, port: 8000}
            initialDelaySeconds: 30
            timeoutSeconds: 5
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 3Gi}
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
---
apiVersion: v1
kind: Service
metadata:
  name: freesheet-api
spec:
  selector: {app: freesheet, part: api}
  ports:
    - port: 8000
