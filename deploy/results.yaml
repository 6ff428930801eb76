# A pod that holds the volume of rayjob.yaml for an hour, to copy from. See docs/clusters.md.
apiVersion: v1
kind: Pod
metadata:
  name: towerray-results
spec:
  restartPolicy: Never
  securityContext: {runAsNonRoot: true}
  containers:
    - name: results
      image: registry.example.com/towerray:0.3.0
      command: [sleep, "3600"]
      volumeMounts:
        - {name: runs, mountPath: /runs, readOnly: true}
  volumes:
    - name: runs
      persistentVolumeClaim: {claimName: towerray-runs}
