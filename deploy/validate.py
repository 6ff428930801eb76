"""Validate the KubeRay manifests: python deploy/validate.py FOLDER

FOLDER holds ray.io_rayclusters.yaml and ray.io_rayjobs.yaml, gzipped or not, from
ray-operator/config/crd/bases in https://github.com/ray-project/kuberay.
"""

import gzip
import sys
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft4Validator

MANIFESTS = {"RayCluster": "raycluster.yaml", "RayJob": "rayjob.yaml"}


def closed(schema: dict[str, Any]) -> dict[str, Any]:
    """Kubernetes drops a field that its schema does not list, so a misspelt one must fail here."""
    schema = dict(schema)
    if "properties" in schema:
        schema["properties"] = {name: closed(part) for name, part in schema["properties"].items()}
        keeps_unknown = schema.get("x-kubernetes-preserve-unknown-fields", False)
        schema.setdefault("additionalProperties", keeps_unknown)
    if "items" in schema:
        schema["items"] = closed(schema["items"])
    return schema


def complaints(definition: dict[str, Any], manifest: dict[str, Any]) -> list[str]:
    """Return what a manifest has wrong, by the schema of its resource definition."""
    schemas = {
        f"{definition['spec']['group']}/{version['name']}": version["schema"]["openAPIV3Schema"]
        for version in definition["spec"]["versions"]
    }
    if manifest["apiVersion"] not in schemas:
        return [f"apiVersion: use one of {', '.join(schemas)}"]
    errors = Draft4Validator(closed(schemas[manifest["apiVersion"]])).iter_errors(manifest)
    return [f"{error.json_path}: {error.message}" for error in errors]


def read_definition(folder: Path, kind: str) -> Any:
    """Read KubeRay's resource definition of this `kind`, or exit."""
    name = f"ray.io_{kind.lower()}s.yaml"
    for path, opener in ((folder / name, open), (folder / f"{name}.gz", gzip.open)):
        if path.is_file():
            with opener(path, "rb") as file:
                return yaml.load(file, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    sys.exit(f"{folder} has no {name}, so nothing was validated.\n\n{__doc__}")


def main(folder: Path) -> int:
    """Print the verdict on each manifest, and return the exit status."""
    valid = True
    for kind, name in MANIFESTS.items():
        documents = yaml.safe_load_all(Path(__file__).with_name(name).read_text())
        (manifest,) = (document for document in documents if document["kind"] == kind)
        found = complaints(read_definition(folder, kind), manifest)
        print("\n".join(f"{name}: {line}" for line in found or [f"a valid {kind}"]))
        valid = valid and not found
    return 0 if valid else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
