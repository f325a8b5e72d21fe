"""The Python API, and the rule that the built-in plugins need nothing else."""

import ast
import subprocess
import sys
from importlib import import_module

import pytest

import lslsuite
from support.processes import ROOT

PACKAGES = [".".join(stub.parent.relative_to(ROOT).parts) for stub in sorted((ROOT / "lslsuite").rglob("__init__.pyi"))]
PLUGINS = sorted(path for folder in ("outlets", "paradigms") for path in (ROOT / folder).rglob("*.py"))


def test_the_released_names_exist():
    assert {"Actuator", "App", "Context", "Decoder", "Device", "Pipeline", "UserError"} <= set(lslsuite.__all__)
    assert {"load_model", "option", "read_raw", "read_recording", "run_app"} <= set(lslsuite.__all__)
    assert all(callable(getattr(lslsuite, name)) for name in lslsuite.__all__)
    assert import_module("lslsuite.decoding.pipelines.pnn").ProbabilisticNeuralNetwork().sigma is None


@pytest.mark.parametrize("name", PACKAGES)
def test_every_public_name_loads_and_its_package_is_in_the_manual(name):
    package = import_module(name)
    assert all(getattr(package, public) is not None for public in package.__all__)
    assert f"`{name}`" in (ROOT / "docs" / "plugins.md").read_text(encoding="utf-8")


def test_outlets_and_paradigms_import_only_public_names():
    imports = [
        (node.module, alias.name)
        for path in PLUGINS
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("lslsuite")
        for alias in node.names
    ]
    assert len(imports) > 100
    assert [pair for pair in imports if pair[1] not in getattr(import_module(pair[0]), "__all__", ())] == []


def test_the_layers_hold():
    code = "from importlinter.cli import lint_imports; raise SystemExit(lint_imports(no_cache=True))"
    result = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stdout
