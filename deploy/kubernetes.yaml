# kubectl create configmap locale-gateway --from-file=deploy/sites.yaml
# kubectl create secret generic locale-gateway --from-env-file=YOUR_ENV_FILE
# kubectl apply -f deploy/kubernetes.yaml
#
# The secret holds each variable that sites.yaml names. Set `image` to where you have pushed the Dockerfile's.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: locale-gateway
spec:
  replicas: 2
  strategy:
    rollingUpdate: {maxUnavailable: 0}
  selector:
    matchLabels: {app: locale-gateway}
  template:
    metadata:
      labels: {app: locale-gateway}
    spec:
      terminationGracePeriodSeconds: 35
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: gateway
          image: locale-gateway:0.2.0
          args: [serve, -c, /etc/locale-gateway/sites.yaml, --host, 0.0.0.0]
          envFrom:
            - secretRef: {name: locale-gateway}
          ports:
            - {name: http, containerPort: 8080}
          startupProbe:
            httpGet: {path: /_gateway/health, port: http}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /_gateway/health, port: http}
            timeoutSeconds: 3
          readinessProbe:
            httpGet: {path: /_gateway/ready, port: http}
            timeoutSeconds: 3
          lifecycle:
            # The pod must leave the service's endpoints before it stops listening.
            preStop:
              exec: {command: [sleep, '5']}
          resources:
            requests: {cpu: 500m, memory: 420Mi}
            limits: {memory: 768Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/locale-gateway, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: config, configMap: {name: locale-gateway}}
        - {name: tmp, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata:
  name: locale-gateway
spec:
  selector: {app: locale-gateway}
  ports:
    - {name: http, port: 80, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: locale-gateway
spec:
  minAvailable: 1
  selector:
    matchLabels: {app: locale-gateway}
