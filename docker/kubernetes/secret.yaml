# Each entry becomes an environment variable: an override of a key, or a ${NAME} for the routes file.
apiVersion: v1
kind: Secret
metadata:
  name: yugate
  labels:
    app.kubernetes.io/name: yugate
type: Opaque
stringData:
  # While this is empty there is no console, status or explain. To fill it: printf %s "$KEY" | sha512sum
  SHENYU_LOCAL_SHA512KEY: ''
