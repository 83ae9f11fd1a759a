# The daemons. They need, in their namespace:
#   the claim loudmill-media, which many nodes can mount, with a folder `out`
#     that user 10001 can write;
#   the secret loudmill-tls, of type kubernetes.io/tls;
#   the secret loudmill-tokens, whose key `tokens` has lines of `NAME TOKEN`.
# For object storage, add the secret loudmill-s3 with AWS_ACCESS_KEY_ID,
# AWS_SECRET_ACCESS_KEY, AWS_REGION, LOUDMILL_ALLOW_URL and
# LOUDMILL_ALLOW_OUTPUT_URL.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: loudmill
spec:
  selector:
    matchLabels: {app: loudmill}
  template:
    metadata:
      labels: {app: loudmill}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      # Running jobs finish in this time, or go to another daemon.
      terminationGracePeriodSeconds: 300
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: loudmill
          image: loudmill:0.1.0
          args:
            - serve
            - --listen=0.0.0.0:50051
            - --metrics-listen=0.0.0.0:9464
            - --tls-cert=/secrets/tls/tls.crt
            - --tls-key=/secrets/tls/tls.key
            - --tokens=/secrets/tokens/tokens
            - --queue=nats://loudmill-nats-0.loudmill-nats:4222,nats://loudmill-nats-1.loudmill-nats:4222,nats://loudmill-nats-2.loudmill-nats:4222
            - --queue-replicas=3
            - --media-root=/media
            - --output-root=/media/out
            - --max-spool=16G
          envFrom:
            - secretRef: {name: loudmill-s3, optional: true}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: metrics, containerPort: 9464}
          # /healthz fails while draining, which must not get the pod killed.
          readinessProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 5
          livenessProbe:
            tcpSocket: {port: metrics}
            initialDelaySeconds: 10
          # The CPU limit sets the number of threads.
          resources:
            requests: {cpu: "4", memory: 1Gi, ephemeral-storage: 1Gi}
            limits: {cpu: "4", memory: 4Gi, ephemeral-storage: 20Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: media, mountPath: /media}
            - {name: spool, mountPath: /var/lib/loudmill}
            - {name: tls, mountPath: /secrets/tls, readOnly: true}
            - {name: tokens, mountPath: /secrets/tokens, readOnly: true}
      volumes:
        - name: media
          persistentVolumeClaim: {claimName: loudmill-media}
        - name: spool
          emptyDir: {}
        - name: tls
          secret: {secretName: loudmill-tls}
        - name: tokens
          secret: {secretName: loudmill-tokens}
---
apiVersion: v1
kind: Service
metadata:
  name: loudmill
spec:
  selector: {app: loudmill}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
---
# One daemon for every 50 jobs that wait. Each daemon reports the whole farm's
# depth, so the metrics adapter must serve max(loudmill_queue_depth).
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: loudmill
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: loudmill}
  minReplicas: 2
  maxReplicas: 50
  metrics:
    - type: External
      external:
        metric: {name: loudmill_queue_depth}
        target: {type: AverageValue, averageValue: "50"}
  behavior:
    scaleDown: {stabilizationWindowSeconds: 300}
