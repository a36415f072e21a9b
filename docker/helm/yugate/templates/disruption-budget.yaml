{{- if .Values.podDisruptionBudget.enabled -}}
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ include "yugate.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "yugate.labels" . | nindent 4 }}
spec:
  maxUnavailable: {{ .Values.podDisruptionBudget.maxUnavailable }}
  selector:
    matchLabels:
      {{- include "yugate.selectorLabels" . | nindent 6 }}
{{- end }}
