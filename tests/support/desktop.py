"""Running QGIS's own programs, in a clean profile."""

import os
import shutil
import subprocess

from headless import ROOT

NOT_SOURCE = shutil.ignore_patterns(".*", "__pycache__", "dist", "demo-output")


def call(*command, timeout=120, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=timeout, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def repository(folder):
    """A git repository of the working tree as it stands."""
    shutil.copytree(ROOT, folder, ignore=NOT_SOURCE)
    shutil.copy(ROOT / ".gitignore", folder)
    git = ("git", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false")
    for command in (("init", "-q"), ("add", "."), ("commit", "-qm", "Test")):
        call(*git, *command, cwd=folder)
    return folder


class Profile:
    """A new user's QGIS, with one plugin enabled and no connection to the outside."""

    def __init__(self, home, plugin="meridienne"):
        self.home = home
        folder = home / "profiles" / "default"
        self.plugins = folder / "python" / "plugins"
        self.plugins.mkdir(parents=True)
        home.chmod(0o700)
        (folder / "QGIS").mkdir()
        (folder / "QGIS" / "QGIS3.ini").write_text(
            f"[PythonPlugins]\n{plugin}=true\nprocessing=true\n"
            # The sample archive's project is old on purpose, which a newer QGIS would point out.
            "[qgis]\nwarnOldProjectVersion=false\ncheckVersion=false\n"
            "[app]\nplugin_installer\\checkOnStart=false\n"
            "[fonts]\ndownloadMissingFonts=false\n"
            "[plugin-manager]\nautomatically-check-for-updates=false\n"
            "[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n"
            "NewsFeed\\items\\httpsfeedqgisorg\\disabled=true\n"
            # Whatever a version still tries to fetch goes to a closed port of this machine.
            "[proxy]\nproxyEnabled=true\nproxyType=HttpProxy\nproxyHost=127.0.0.1\nproxyPort=9\n"
        )
        self.environment = {
            "PATH": os.defpath,
            "LANG": "C.UTF-8",
            "HOME": str(home),
            "XDG_RUNTIME_DIR": str(home),
            "QGIS_CUSTOM_CONFIG_PATH": str(home),
            "PYTHONDONTWRITEBYTECODE": "1",
        }

    def process(self, *arguments):
        """``qgis_process``. Debian 12's wrapper passes an option that the program refuses."""
        program = shutil.which("qgis_process.bin") or "qgis_process"
        return call(program, *arguments, env=self.environment | {"QT_QPA_PLATFORM": "offscreen"})

    def start_once(self, language="en"):
        """The first start lists the algorithms. Later ones are the usual kind."""
        script = self.home / "leave.py"
        script.write_text("import os; os._exit(0)")
        self.desktop(script, language)

    def desktop(self, script, language="en"):
        """Run a script in the real desktop, under Xvfb. The script must end the process."""
        options = ("--nologo", "--noversioncheck", "--lang", language, "--code", str(script))
        screen = ("xvfb-run", "-a", "-s", "-screen 0 1500x950x24")
        return call(*screen, "timeout", "100", "qgis", *options, env=self.environment)
