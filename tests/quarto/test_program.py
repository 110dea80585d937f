import os
import socket
import sys
import threading
import time

import pytest

from pkreport.disk import write_files
from pkreport.errors import ToolError
from pkreport.pipeline.doctor import examine
from pkreport.quarto import conda, find_quarto


def fake_quarto(folder, version):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "quarto").write_text(f"#!/bin/sh\necho {version}\n")
    (folder / "quarto").chmod(0o755)
    return folder / "quarto"


@pytest.fixture
def downloads(tmp_path, monkeypatch):
    """A machine with no Quarto, on which each download is counted and gives a stand-in."""
    calls = []

    def download():
        calls.append(1)
        time.sleep(0.1)
        fake_quarto(conda.prefix() / "bin", conda.PINNED)

    monkeypatch.delenv("QUARTO_PATH", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path / "path"))
    monkeypatch.setattr("sysconfig.get_path", lambda name: str(tmp_path / "scripts"))
    monkeypatch.setattr(conda, "prefix", lambda: tmp_path / "cache/quarto")
    monkeypatch.setattr(conda, "_download", download)
    return calls


def test_the_order_of_search(tmp_path, downloads, monkeypatch):
    fake_quarto(tmp_path / "scripts", "1.9.2")
    assert find_quarto().version == "1.9.2"
    fake_quarto(tmp_path / "path", "1.10.3")
    assert find_quarto().version == "1.10.3"
    program = fake_quarto(tmp_path / "named/bin", "1.9.4")
    for path in (program, program.parent, program.parent.parent):
        monkeypatch.setenv("QUARTO_PATH", str(path))
        assert find_quarto().version == "1.9.4"
    assert not downloads


def test_an_old_quarto_on_path_is_passed_over(tmp_path, downloads, caplog):
    caplog.set_level("INFO", "pkreport")
    fake_quarto(tmp_path / "path", "1.4.557")
    assert find_quarto().version == find_quarto().version == conda.PINNED
    assert len(downloads) == caplog.text.count("Installing Quarto") == 1


def test_a_wrong_quarto_path_is_an_error(tmp_path, downloads, monkeypatch):
    monkeypatch.setenv("QUARTO_PATH", str(tmp_path / "old"))
    with pytest.raises(ToolError, match=r"no working Quarto.\n.*--to data"):
        find_quarto()
    fake_quarto(tmp_path / "old", "1.4.557")
    with pytest.raises(ToolError, match=r"1\.4\.557, too old"):
        find_quarto()


def test_installations_at_once_download_once(downloads):
    found = []
    threads = [threading.Thread(target=lambda: found.append(find_quarto())) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (len(found), len(downloads)) == (3, 1)


def test_a_killed_installation_is_done_again(downloads):
    fake_quarto(conda.prefix() / "bin", "1.9.0")
    assert find_quarto().version == conda.PINNED


def test_a_failed_installation_says_how_to_get_quarto(downloads, monkeypatch):
    def offline():
        raise ToolError("no route")

    monkeypatch.setattr(conda, "_download", offline)
    with pytest.raises(ToolError, match=r"no route\n.*quarto\.org.*QUARTO_PATH"):
        find_quarto()


def test_a_conda_build_starts_from_a_path_with_spaces(tmp_path):
    root = tmp_path / "my env"
    (root / "etc/conda/activate.d").mkdir(parents=True)
    (root / "etc/conda/activate.d/quarto.sh").write_text(
        f"export DENO_DOM_PLUGIN={root}/lib/dom.so\n"
        "  export QUARTO_DENO_DOM=/builder/dom.so\n"
        f"  export QUARTO_SHARE_PATH={root}/share\n"
    )
    variables = conda.activation(root / "bin/quarto")
    assert variables["QUARTO_SHARE_PATH"] == f"{root}/share"
    assert variables["QUARTO_DENO_DOM"] == f"{root}/lib/dom.so"


def test_a_conda_build_is_started_without_its_script(tmp_path, monkeypatch):
    root = tmp_path / "R&D env"
    script = fake_quarto(root / "bin", "the script must not run")
    (root / "bin/deno").write_text('#!/bin/sh\nprintf "%s\\n" "$@" > arguments\n')
    (root / "bin/deno").chmod(0o755)
    activation = f"export QUARTO_DENO={root}/bin/deno\nexport QUARTO_SHARE_PATH={root}/share\n"
    files = {"bin/quarto.js": "", "share/version": "1.9.7", "etc/conda/activate.d/q.sh": activation}
    write_files(root, {name: text.encode() for name, text in files.items()})
    monkeypatch.setenv("QUARTO_PATH", str(script))
    assert find_quarto().version == "1.9.7"
    find_quarto().render(tmp_path, "a & b.qmd")
    given = (tmp_path / "arguments").read_text().splitlines()
    assert given[-3:] == [str(root / "bin/quarto.js"), "render", "a & b.qmd"]


def test_doctor_finds_a_quarto_that_tells_its_version_but_cannot_render(tmp_path, monkeypatch):
    program = fake_quarto(tmp_path, '1.9.38; [ "$1" = --version ]')
    monkeypatch.setenv("QUARTO_PATH", str(program))
    (part,) = (part for part in examine() if part.name == "Quarto")
    assert not part.sound
    assert "--to data,docx,rtf" in part.text


def test_a_silent_proxy_that_pip_uses_is_tried_and_given_up(tmp_path, monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setattr(conda, "prefix", lambda: tmp_path / "quarto")
    with (
        socket.create_server(("127.0.0.1", 0)) as proxy,
        socket.create_server(("127.0.0.1", 0)) as mirror,
    ):
        monkeypatch.setenv("PIP_PROXY", f"http://127.0.0.1:{proxy.getsockname()[1]}")
        monkeypatch.setenv(
            "PKREPORT_CONDA_CHANNEL", f"http://127.0.0.1:{mirror.getsockname()[1]}/c"
        )
        monkeypatch.setenv("PKREPORT_CONDA_TIMEOUT", "2")
        monkeypatch.setenv("RATTLER_CACHE_DIR", str(tmp_path / "rattler"))
        with pytest.raises(ToolError, match=r"did not answer in time.\n.*PROXY.*CERT.*CHANNEL"):
            conda.install()
        proxy.settimeout(0)
        proxy.accept()[0].close()


def test_a_failed_render_gives_quartos_own_message(tmp_path):
    quarto = find_quarto()
    assert quarto.environment()["QUARTO_PYTHON"] == sys.executable
    with pytest.raises(ToolError, match="No valid input files"):
        quarto.render(tmp_path, "absent.qmd")
