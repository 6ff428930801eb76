# One run on a cluster that is made for it and removed afterwards. See docs/clusters.md.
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
  # Your command. Add your problem and its catalog as further keys: they appear in its folder.
  search.sh: |
    exec towerray optimize tower220 --chains 16 --address auto --out "$1" --resume
  # KubeRay answers any failure with a new cluster, so this fails only if that could help.
  # The link `result` exists only while the folder holds the answer to this very input.
  run.sh: |
    runs=${TOWERRAY_JOBS:-/runs} name=tower220
    cd "$(dirname "$0")" && rm -f "$runs/result" || exit
    say() { (trap '' TERM; tee -a "$runs/log.txt"); }
    sh search.sh "$runs/$name" 2>&1 | say
    status=${PIPESTATUS[0]}
    case $status in
      0) outcome="finished" ;;
      1) outcome="finished, but no design is feasible" ;;
      2 | 126 | 127) outcome="refused: correct the input, and apply the job again" ;;
      *) echo "Outcome: failed with status $status" | say; exit "$status" ;;
    esac
    ((status > 1)) || ln -s "$name" "$runs/result"
    echo "Outcome: $outcome" | say
---
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: towerray-run
spec:
  entrypoint: bash /input/run.sh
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
              image: registry.example.com/towerray:0.3.0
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
                image: registry.example.com/towerray:0.3.0
                resources:
                  requests: {cpu: "8", memory: 8Gi}
                  limits: {cpu: "8", memory: 8Gi}
