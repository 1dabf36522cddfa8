apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: freesheet-redis
spec:
  serviceName: freesheet-redis
  replicas: 1
  selector:
    matchLabels: {app: freesheet, part: redis}
  template:
    metadata:
      labels: {app: freesheet, part: redis}
    spec:
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, runAsUser: 999, fsGroup: 1000}
      containers:
        - name: redis
          image: redis:7.4-alpine
          # As arguments to the image's own entry point, which works in /data.
          args: [redis-server, --appendonly, "yes", --appendfsync, always, --save, "",
                 --maxmemory, 2gb, --maxmemory-policy, noeviction]
          ports:
            - containerPort: 6379
          readinessProbe:
            exec:
              command: [sh, -c, redis-cli ping | grep -q PONG]
            periodSeconds: 2
          resources:
            requests: {cpu: 250m, memory: 4Gi} # twice maxmemory: it forks to rewrite its log
          volumeMounts:
            - {name: data, mountPath: /data}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: freesheet-redis
spec:
  clusterIP: None
  selector: {app: freesheet, part: redis}
  ports:
    - port: 6379
---
# Redis has no password, so only the API and the workers may reach it.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: freesheet-redis
spec:
  podSelector:
    matchLabels: {app: freesheet, part: redis}
  ingress:
    - from:
        - podSelector:
            matchLabels: {app: freesheet}
            matchExpressions:
              - {key: part, operator: In, values: [api, worker]}
