{{/* This is cut to 55 characters, so that a name with "-metrics" after it still fits a DNS label. */}}
{{- define "yugate.name" -}}
{{- $name := contains .Chart.Name .Release.Name | ternary .Release.Name (printf "%s-%s" .Release.Name .Chart.Name) -}}
{{- $name | trunc 55 | trimSuffix "-" -}}
{{- end }}

{{- define "yugate.selectorLabels" -}}
app.kubernetes.io/name: {{ .Chart.Name }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "yugate.labels" -}}
{{ include "yugate.selectorLabels" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" }}
{{- end }}

{{/* Ingress controllers and service meshes choose a protocol by the name of a port. */}}
{{- define "yugate.scheme" -}}
{{- .Values.tls.enabled | ternary "https" "http" -}}
{{- end }}

{{- define "yugate.config" -}}
{{- .Values.configFile | default (toYaml .Values.config) -}}
{{- end }}

{{- define "yugate.routes" -}}
{{- if and .Values.routesFile (or .Values.routes .Values.plugins) -}}
{{- fail "routesFile is the whole routes file, so it cannot be set together with routes or plugins" -}}
{{- end -}}
{{- .Values.routesFile | default (toYaml (pick .Values "plugins" "routes")) -}}
{{- end }}

{{/* Takes the chart's context, the probe's name under /actuator/health, its timing, and the user's changes. */}}
{{- define "yugate.probe" -}}
{{- $scheme := include "yugate.scheme" .context -}}
{{- $call := dict "path" (print "/actuator/health/" .name) "port" $scheme "scheme" (upper $scheme) -}}
{{- mergeOverwrite (dict "httpGet" $call) .timing .changes | toYaml -}}
{{- end }}
