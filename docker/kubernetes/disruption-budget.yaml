apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: yugate
  labels:
    app.kubernetes.io/name: yugate
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: yugate
