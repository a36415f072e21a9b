apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "yugate.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "yugate.labels" . | nindent 4 }}
data:
  {{- dict "application.yml" (include "yugate.config" .) "routes.yml" (include "yugate.routes" .) | toYaml | nindent 2 }}
