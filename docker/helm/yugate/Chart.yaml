apiVersion: v2
name: yugate
description: An API gateway compatible with Apache ShenYu's configuration and control plane
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: '>=1.25.0-0'
