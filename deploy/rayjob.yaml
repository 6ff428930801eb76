# One run on a cluster that is made for it and removed afterwards. See docs/deploy.md.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: towerray-runs
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 1Gi}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: towerray-run
data:
  # Add your problem and its catalog as further keys: they appear beside this script.
  run.sh: |
    if [ -e /runs/tower220/run.json ]; then
      exec towerray resume /runs/tower220 --address auto
    fi
    exec towerray optimize tower220 --chains 16 --address auto --out /runs/tower220
---
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: towerray-run
spec:
  entrypoint: sh /input/run.sh
  backoffLimit: 2  # after losing the head, a new cluster resumes the run
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions: {mode: token}
    headGroupSpec:
      serviceType: ClusterIP
      rayStartParams: {num-cpus: "0"}
      template:
        spec:
          securityContext: {runAsNonRoot: true, fsGroup: 1000}
          containers:
            - name: ray-head
              image: registry.example.com/towerray:0.2.0
              resources:
                requests: {cpu: "1", memory: 4Gi}
                limits: {cpu: "2", memory: 4Gi}
              volumeMounts:
                - {name: runs, mountPath: /runs}
                - {name: input, mountPath: /input}
          volumes:
            - name: runs
              persistentVolumeClaim: {claimName: towerray-runs}
            - name: input
              configMap: {name: towerray-run}
    workerGroupSpecs:
      - groupName: chains
        replicas: 2
        minReplicas: 2
        maxReplicas: 2
        rayStartParams: {}
        template:
          spec:
            securityContext: {runAsNonRoot: true}
            containers:
              - name: ray-worker
                image: registry.example.com/towerray:0.2.0
                resources:
                  requests: {cpu: "8", memory: 8Gi}
                  limits: {cpu: "8", memory: 8Gi}
