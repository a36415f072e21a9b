# The metrics port asks for no key, so this Service, which may be public, leaves it out.
apiVersion: v1
kind: Service
metadata:
  name: {{ include "yugate.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "yugate.labels" . | nindent 4 }}
  {{- with .Values.service.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ .Values.service.type }}
  selector:
    {{- include "yugate.selectorLabels" . | nindent 4 }}
  ports:
    - name: {{ include "yugate.scheme" . }}
      port: {{ .Values.service.port }}
      targetPort: {{ include "yugate.scheme" . }}
