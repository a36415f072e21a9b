# The metrics port asks for no key, so it is left out: Prometheus scrapes each pod.
apiVersion: v1
kind: Service
metadata:
  name: yugate
  labels:
    app.kubernetes.io/name: yugate
spec:
  selector:
    app.kubernetes.io/name: yugate
  ports:
    - name: http
      port: 9195
      targetPort: http
