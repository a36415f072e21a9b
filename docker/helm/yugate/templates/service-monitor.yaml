{{- if .Values.serviceMonitor.enabled -}}
{{- if not .Values.metrics.enabled }}
{{- fail "serviceMonitor.enabled needs metrics.enabled" }}
{{- end -}}
# A ServiceMonitor finds pods through a Service. This one is headless, so it is never reachable from outside the cluster.
apiVersion: v1
kind: Service
metadata:
  name: {{ include "yugate.name" . }}-metrics
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "yugate.labels" . | nindent 4 }}
    app.kubernetes.io/component: metrics
spec:
  clusterIP: None
  selector:
    {{- include "yugate.selectorLabels" . | nindent 4 }}
  ports:
    - name: metrics
      port: {{ .Values.metrics.port }}
      targetPort: metrics
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ include "yugate.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "yugate.labels" . | nindent 4 }}
    {{- with .Values.serviceMonitor.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  selector:
    matchLabels:
      {{- include "yugate.selectorLabels" . | nindent 6 }}
      app.kubernetes.io/component: metrics
  endpoints:
    - port: metrics
      path: /metrics
      interval: {{ .Values.serviceMonitor.interval }}
{{- end }}
