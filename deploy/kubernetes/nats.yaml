# One NATS server, which holds the jobs. To survive the loss of its disk, run a
# cluster of three and give the daemons --queue-replicas=3.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: loudmill-nats
spec:
  serviceName: loudmill-nats
  selector:
    matchLabels: {app: loudmill-nats}
  template:
    metadata:
      labels: {app: loudmill-nats}
    spec:
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, runAsUser: 10002, fsGroup: 10002}
      containers:
        - name: nats
          image: nats:2.9
          args: [--jetstream, --store_dir=/data, --http_port=8222]
          ports:
            - {name: nats, containerPort: 4222}
          readinessProbe:
            httpGet: {path: /healthz, port: 8222}
          livenessProbe:
            tcpSocket: {port: 8222}
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {cpu: "2", memory: 2Gi}
          volumeMounts:
            - {name: data, mountPath: /data}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: loudmill-nats
spec:
  clusterIP: None
  selector: {app: loudmill-nats}
  ports:
    - {name: nats, port: 4222}
---
# Whoever reaches NATS can read and write every client's jobs.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: loudmill-nats
spec:
  podSelector:
    matchLabels: {app: loudmill-nats}
  ingress:
    - from:
        - podSelector:
            matchLabels: {app: loudmill}
      ports:
        - port: 4222
