apiVersion: apps/v1
kind: Deployment
metadata:
  name: yugate
  labels:
    app.kubernetes.io/name: yugate
spec:
  # No `replicas`: the autoscaler owns that number, and applying this file again must not reset it.
  selector:
    matchLabels:
      app.kubernetes.io/name: yugate
  strategy:
    type: RollingUpdate
    rollingUpdate:
      maxSurge: 1
      maxUnavailable: 0
  template:
    metadata:
      labels:
        app.kubernetes.io/name: yugate
      annotations:
        prometheus.io/scrape: 'true'
        prometheus.io/port: '8090'
    spec:
      # A Service named "server" would otherwise set SERVER_PORT=tcp://..., which breaks a ${SERVER_PORT:9195} placeholder.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: yugate
      containers:
        - name: yugate
          # Build docker/Dockerfile, push it, and name it here.
          image: yugate:0.1.0
          args: [start, --config, /etc/yugate/application.yml]
          # The probes, the Service and Prometheus depend on these keys, so they win over the config file.
          # An empty value restores the default, which for an address is every interface.
          env:
            - { name: SERVER_ADDRESS, value: '' }
            - { name: SERVER_PORT, value: '9195' }
            - { name: SHENYU_HEALTH_ENABLED, value: 'true' }
            - { name: SHENYU_METRICS_ENABLED, value: 'true' }
            - { name: SHENYU_METRICS_HOST, value: '' }
            - { name: SHENYU_METRICS_PORT, value: '8090' }
            - { name: SHENYU_METRICS_PROPS_JVM_ENABLED, value: 'true' }
            - { name: YUGATE_SNAPSHOT_FILE, value: /var/lib/yugate/snapshot.json }
          envFrom:
            # Each entry becomes a variable. You create this Secret yourself, so that no `kubectl apply` overwrites it.
            - secretRef:
                name: yugate
                optional: true
          ports:
            - name: http
              containerPort: 9195
            - name: metrics
              containerPort: 8090
          startupProbe:
            httpGet:
              path: /actuator/health/liveness
              port: http
            periodSeconds: 1
            failureThreshold: 60
          livenessProbe:
            httpGet:
              path: /actuator/health/liveness
              port: http
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 3
          readinessProbe:
            httpGet:
              path: /actuator/health/readiness
              port: http
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 2
          resources:
            requests:
              cpu: 500m
              memory: 256Mi
            limits:
              # Above one core, so that the collector's threads do not throttle the event loop.
              cpu: '2'
              # Allow this much for each worker: eight times yugate.limits.bufferedBytes.
              memory: 512Mi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            # The whole folder: a subPath mount would never see an edit of the routes.
            - name: config
              mountPath: /etc/yugate
              readOnly: true
            - name: snapshot
              mountPath: /var/lib/yugate
            - name: tmp
              mountPath: /tmp
      volumes:
        - name: config
          configMap:
            name: yugate
        - name: snapshot
          emptyDir:
            sizeLimit: 256Mi
        - name: tmp
          emptyDir:
            sizeLimit: 64Mi
