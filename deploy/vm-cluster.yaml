# Virtual machines on AWS, for `ray up`. See docs/clusters.md.
# The security group that Ray makes admits SSH, and nothing else from outside the cluster.
cluster_name: towerray
auth_mode: token
max_workers: 8
idle_timeout_minutes: 5

provider:
  type: aws
  region: eu-west-1
  cache_stopped_nodes: false

auth:
  ssh_user: ubuntu

head_node_type: head
available_node_types:
  head:
    resources: {CPU: 0}  # its CPUs are for the coordinators
    node_config:
      InstanceType: m6i.large
      ImageId: &ubuntu ami-REPLACE  # Ubuntu 24.04 in your region
      BlockDeviceMappings: &disk
        - {DeviceName: /dev/sda1, Ebs: {VolumeSize: 30}}
  chains:
    min_workers: 0
    max_workers: 8
    resources: {}
    node_config:
      InstanceType: c6i.4xlarge
      ImageId: *ubuntu
      BlockDeviceMappings: *disk
      InstanceMarketOptions: {MarketType: spot}

file_mounts:
  ~/wheels: ./dist

setup_commands:
  - sudo apt-get update && sudo apt-get install --yes python3-venv
  - python3 -m venv ~/venv && ~/venv/bin/pip install ~/wheels/towerray-*.whl boto3
  - grep -q venv/bin ~/.bashrc || echo 'export PATH="$HOME/venv/bin:$PATH"' >> ~/.bashrc
head_setup_commands: []

head_start_ray_commands:
  - ray stop
  - >-
    ulimit -n 65536; ray start --head --port 6379 --dashboard-host 127.0.0.1
    --disable-usage-stats --autoscaling-config ~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ray stop
  - ulimit -n 65536; ray start --address "$RAY_HEAD_IP:6379"
