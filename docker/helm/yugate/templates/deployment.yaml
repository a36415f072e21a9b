{{- if and .Values.tls.existingSecret (not .Values.tls.enabled) }}
{{- fail "tls.existingSecret is set, so tls.enabled must be true" }}
{{- end }}
{{- if and .Values.metrics.enabled (eq (int .Values.metrics.port) (int .Values.containerPort)) }}
{{- fail "metrics.port and containerPort must differ" }}
{{- end -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "yugate.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "yugate.labels" . | nindent 4 }}
spec:
  {{- if not .Values.autoscaling.enabled }}
  replicas: {{ .Values.replicaCount }}
  {{- end }}
  selector:
    matchLabels:
      {{- include "yugate.selectorLabels" . | nindent 6 }}
  strategy:
    type: RollingUpdate
    rollingUpdate:
      maxSurge: 1
      maxUnavailable: 0
  template:
    metadata:
      labels:
        {{- include "yugate.selectorLabels" . | nindent 8 }}
        {{- with .Values.podLabels }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      annotations:
        # The config is read only at start-up, so a change must replace the pods. The routes reload, and are left out.
        checksum/config: {{ include "yugate.config" . | sha256sum | quote }}
        {{- if and .Values.metrics.enabled (not .Values.serviceMonitor.enabled) }}
        prometheus.io/scrape: 'true'
        prometheus.io/port: {{ .Values.metrics.port | quote }}
        {{- end }}
        {{- with .Values.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      # A Service named "server" would otherwise set SERVER_PORT=tcp://..., which breaks a ${SERVER_PORT:9195} placeholder.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: {{ .Values.terminationGracePeriodSeconds }}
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
              {{- include "yugate.selectorLabels" . | nindent 14 }}
      {{- range $key, $value := pick .Values "imagePullSecrets" "nodeSelector" "tolerations" "affinity" }}
      {{- if $value }}
      {{ $key }}:
        {{- toYaml $value | nindent 8 }}
      {{- end }}
      {{- end }}
      containers:
        - name: yugate
          image: {{ printf "%s:%s" .Values.image.repository (.Values.image.tag | default .Chart.AppVersion) | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args: [start, --config, /etc/yugate/application.yml]
          # The rest of the chart depends on these keys, so they win over the config file.
          # An empty value restores the default, which for an address is every interface.
          env:
            - { name: SERVER_ADDRESS, value: '' }
            - { name: SERVER_PORT, value: {{ .Values.containerPort | quote }} }
            - { name: SHENYU_HEALTH_ENABLED, value: 'true' }
            - { name: SHENYU_METRICS_ENABLED, value: {{ .Values.metrics.enabled | quote }} }
            - { name: SHENYU_METRICS_HOST, value: '' }
            - { name: SHENYU_METRICS_PORT, value: {{ .Values.metrics.port | quote }} }
            - { name: SHENYU_METRICS_PROPS_JVM_ENABLED, value: 'true' }
            - { name: SHENYU_NETTY_HTTP_WORKERCOUNT, value: {{ .Values.workers | quote }} }
            - { name: YUGATE_ROUTES_FILE, value: /etc/yugate/routes.yml }
            - { name: YUGATE_SNAPSHOT_FILE, value: /var/lib/yugate/snapshot.json }
            {{- if .Values.tls.existingSecret }}
            - { name: SERVER_SSL_ENABLED, value: 'true' }
            - { name: SERVER_SSL_CERTIFICATE, value: /etc/yugate-tls/tls.crt }
            - { name: SERVER_SSL_CERTIFICATEPRIVATEKEY, value: /etc/yugate-tls/tls.key }
            - { name: SERVER_SSL_KEYSTORE, value: '' }
            {{- end }}
            {{- with .Values.extraEnv }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          {{- with .Values.existingSecret }}
          envFrom:
            - secretRef:
                name: {{ quote . }}
          {{- end }}
          ports:
            - name: {{ include "yugate.scheme" . }}
              containerPort: {{ .Values.containerPort }}
            {{- if .Values.metrics.enabled }}
            - name: metrics
              containerPort: {{ .Values.metrics.port }}
            {{- end }}
          startupProbe:
            {{- $timing := dict "periodSeconds" 1 "failureThreshold" 60 }}
            {{- include "yugate.probe" (dict "context" . "name" "liveness" "timing" $timing "changes" .Values.startupProbe) | nindent 12 }}
          livenessProbe:
            {{- $timing = dict "periodSeconds" 10 "timeoutSeconds" 5 "failureThreshold" 3 }}
            {{- include "yugate.probe" (dict "context" . "name" "liveness" "timing" $timing "changes" .Values.livenessProbe) | nindent 12 }}
          readinessProbe:
            {{- $timing = dict "periodSeconds" 2 "timeoutSeconds" 2 "failureThreshold" 2 }}
            {{- include "yugate.probe" (dict "context" . "name" "readiness" "timing" $timing "changes" .Values.readinessProbe) | nindent 12 }}
          resources:
            {{- toYaml .Values.resources | nindent 12 }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          # These are whole folders, because a subPath mount would never see new routes or a renewed certificate.
          volumeMounts:
            - name: config
              mountPath: /etc/yugate
              readOnly: true
            - name: snapshot
              mountPath: /var/lib/yugate
            - name: tmp
              mountPath: /tmp
            {{- if .Values.tls.existingSecret }}
            - name: tls
              mountPath: /etc/yugate-tls
              readOnly: true
            {{- end }}
            {{- with .Values.extraVolumeMounts }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
      volumes:
        - name: config
          configMap:
            name: {{ include "yugate.name" . }}
        - name: snapshot
          emptyDir:
            sizeLimit: 256Mi
        - name: tmp
          emptyDir:
            sizeLimit: 64Mi
        {{- with .Values.tls.existingSecret }}
        - name: tls
          secret:
            secretName: {{ quote . }}
        {{- end }}
        {{- with .Values.extraVolumes }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
