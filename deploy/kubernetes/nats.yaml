# Three NATS servers, which hold the jobs. The farm goes on while any two run.
apiVersion: v1
kind: ConfigMap
metadata:
  name: loudmill-nats
data:
  nats.conf: |
    server_name: $POD_NAME
    http_port: 8222
    jetstream {store_dir: /data, max_file_store: 18GB}
    cluster {
      name: loudmill
      port: 6222
      # A pod's address does not outlast it, so clients keep to the names.
      no_advertise: true
      routes: [
        "nats://loudmill-nats-0.loudmill-nats:6222"
        "nats://loudmill-nats-1.loudmill-nats:6222"
        "nats://loudmill-nats-2.loudmill-nats:6222"
      ]
    }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: loudmill-nats
spec:
  serviceName: loudmill-nats
  replicas: 3
  # No server is ready until it has met another.
  podManagementPolicy: Parallel
  selector:
    matchLabels: {app: loudmill-nats}
  template:
    metadata:
      labels: {app: loudmill-nats}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10002
        fsGroup: 10002
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: DoNotSchedule
          labelSelector:
            matchLabels: {app: loudmill-nats}
      containers:
        - name: nats
          image: nats:2.12
          args: [--config=/config/nats.conf]
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
          ports:
            - {name: nats, containerPort: 4222}
            - {name: cluster, containerPort: 6222}
            - {name: monitor, containerPort: 8222}
          # A server that starts must catch up before the next may be replaced.
          startupProbe:
            httpGet: {path: /healthz, port: monitor}
            failureThreshold: 90
          readinessProbe:
            httpGet: {path: "/healthz?js-server-only=true", port: monitor}
          livenessProbe:
            httpGet: {path: "/healthz?js-enabled-only=true", port: monitor}
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {cpu: "2", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: config, mountPath: /config, readOnly: true}
      volumes:
        - name: config
          configMap: {name: loudmill-nats}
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
  # The servers must find each other to become ready.
  publishNotReadyAddresses: true
  selector: {app: loudmill-nats}
  ports:
    - {name: nats, port: 4222}
    - {name: cluster, port: 6222}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: loudmill-nats
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: loudmill-nats}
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
    - from:
        - podSelector:
            matchLabels: {app: loudmill-nats}
      ports:
        - port: 6222
