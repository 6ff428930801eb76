"""What can be checked of deploy/ with no container engine, cloud or scheduler."""

import os
import re
import runpy
import subprocess
import sys
import tomllib
from importlib.metadata import distribution
from pathlib import Path

import jsonschema
import pytest
import yaml
from packaging.specifiers import SpecifierSet
from ray_processes import read
from small_problems import bracket, saved

from towerray.runs.workers.versions import is_supported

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
    assert is_supported(cluster["rayVersion"])
    assert f"ARG RAY_VERSION={cluster['rayVersion']}\n" in (DEPLOY / "Dockerfile").read_text()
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


@pytest.mark.parametrize(("minor", "has_ray"), [(10, False), (11, True), (14, True), (15, False)])
def test_the_package_and_the_makefile_admit_the_pythons_that_ray_has(minor, has_ray):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    (check,) = re.findall(r"\$\(PYTHON\) -c '(.*)'", (ROOT / "Makefile").read_text())
    pretence = f"import sys; sys.version_info = (3, {minor}, 1); "

    assert (f"3.{minor}.1" in SpecifierSet(project["requires-python"])) == has_ray
    assert (subprocess.run([sys.executable, "-c", pretence + check]).returncode == 0) == has_ray


def run_rayjob(folder, search):
    """Run the manifest's script as its head would. Return the status and the last line logged."""
    (folder / "runs").mkdir(exist_ok=True)
    (folder / "run.sh").write_text(documents("rayjob.yaml")[1]["data"]["run.sh"])
    (folder / "search.sh").write_text(search)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"TOWERRAY_JOBS": str(folder / "runs"), "PATH": path}
    status = subprocess.run(["bash", folder / "run.sh"], env=environment).returncode
    return status, (folder / "runs" / "log.txt").read_text().splitlines()[-1]


@pytest.mark.parametrize(
    ("search", "status", "words"),
    [
        ("exit 1", 0, "no design is feasible"),
        ("towerrey optimize", 0, "refused"),
        ("echo 'unclosed", 0, "refused"),
        ("exit 3", 3, "failed"),
        ("kill -9 $$", 137, "failed"),
    ],
)
def test_a_rayjob_fails_only_if_a_new_cluster_could_help(search, status, words, tmp_path):
    ended, last_line = run_rayjob(tmp_path, search)

    assert ended == status and words in last_line


@pytest.mark.slow
def test_a_rayjob_offers_no_old_result_for_a_changed_problem(tmp_path):
    search = documents("rayjob.yaml")[1]["data"]["search.sh"]
    search = search.replace("tower220 --chains 16 --address auto", "p.json --steps 300 --workers 0")
    best = tmp_path / "runs" / "result" / "best.json"
    saved(tmp_path / "p.json", bracket())

    for _ in range(2):
        assert run_rayjob(tmp_path, search) == (0, "Outcome: finished") and best.exists()
    saved(tmp_path / "p.json", bracket(load=20))
    assert "refused" in run_rayjob(tmp_path, search)[1] and not best.exists()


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
