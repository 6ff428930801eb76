"""What can be checked of deploy/ with no container engine, cloud or scheduler."""

import re
import runpy
import subprocess
from importlib.metadata import distribution, version
from pathlib import Path

import jsonschema
import pytest
import yaml
from ray_processes import read

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"


def documents(name):
    return list(yaml.safe_load_all((DEPLOY / name).read_text()))


def test_the_vm_file_fits_rays_schema_and_keeps_the_dashboard_on_loopback():
    schema = read(Path(distribution("ray").locate_file("ray/autoscaler/ray-schema.json")))
    (cluster,) = documents("vm-cluster.yaml")

    jsonschema.validate(cluster, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(cluster | {"max_worker": 1}, schema)
    assert cluster["auth_mode"] == "token" and "security_group" not in cluster["provider"]
    assert "--dashboard-host 127.0.0.1" in cluster["head_start_ray_commands"][-1]


@pytest.mark.parametrize("name", ["raycluster.yaml", "rayjob.yaml"])
def test_a_kubernetes_cluster_needs_a_token_and_has_no_public_service(name):
    spec = documents(name)[-1]["spec"]
    cluster = spec.get("rayClusterSpec", spec)

    assert cluster["authOptions"] == {"mode": "token"}
    assert cluster["headGroupSpec"]["serviceType"] == "ClusterIP"
    assert cluster["rayVersion"].split(".")[:2] == version("ray").split(".")[:2]
    assert not re.search("Ingress|hostNetwork|hostPort", (DEPLOY / name).read_text())


def test_compose_publishes_on_loopback_only_and_needs_a_token():
    services = documents("compose.yaml")[0]["services"].values()

    assert [port for each in services for port in each.get("ports", [])] == ["127.0.0.1:8265:8265"]
    assert {each["environment"]["RAY_AUTH_MODE"] for each in services} == {"token"}


def test_the_image_copies_what_exists_and_the_slurm_script_parses():
    lines = [line.split() for line in (DEPLOY / "Dockerfile").read_text().splitlines()]
    sources = [source for words in lines if words[:1] == ["COPY"] for source in words[1:-1]]

    assert sources and all((ROOT / source).exists() for source in sources)
    subprocess.run(["bash", "-n", DEPLOY / "slurm.sh"], check=True)


def test_the_manifest_validator_refuses_misspelt_fields_and_missing_schemas(tmp_path):
    validate = runpy.run_path(str(DEPLOY / "validate.py"))
    schema = {"properties": {"apiVersion": {}, "groups": {"items": {"properties": {"size": {}}}}}}
    versions = [{"name": "v1", "schema": {"openAPIV3Schema": schema}}]
    definition = {"spec": {"group": "ray.io", "versions": versions}}

    def complaints(group):
        return validate["complaints"](definition, {"apiVersion": "ray.io/v1", "groups": [group]})

    assert not complaints({"size": 1}) and "'sise' was unexpected" in complaints({"sise": 1})[0]
    with pytest.raises(SystemExit, match="nothing was validated"):
        validate["main"](tmp_path)
