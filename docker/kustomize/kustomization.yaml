# An overlay to copy and edit: kubectl apply -k docker/kustomize
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../kubernetes

images:
  - name: yugate
    newName: registry.example.com/yugate

configMapGenerator:
  # The name of this ConfigMap ends in a hash of its content, so an edit of the config replaces the pods.
  - name: yugate-config
    files: [application.yml]
  # This one keeps its name, so running pods reload an edit of the routes.
  - name: yugate
    behavior: replace
    files: [routes.yml]
    options:
      disableNameSuffixHash: true

patches:
  - patch: |
      apiVersion: apps/v1
      kind: Deployment
      metadata:
        name: yugate
      spec:
        template:
          spec:
            volumes:
              - name: config
                configMap: null
                projected:
                  sources:
                    - configMap: { name: yugate-config }
                    - configMap: { name: yugate }
