"""`cmake --install`, the help that it installs, and a fresh clone."""

import os
import re
import shlex

from harness.installed import BUILD, InstalledCase
from harness.stage import PROJECT

COMPLETE_IN_BASH = """
source "$1"; shift
COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
$(complete -p "${1##*/}" | cut -d ' ' -f 3)
printf '%s\\n' "${COMPREPLY[@]}"
"""

# An interactive shell on a terminal of its own, to which the line and a tab are typed.
COMPLETE_IN_ZSH = """
zmodload zsh/zpty
zpty shell zsh -fi
zpty -w shell "path=(${(q)1}/bin \\$path); fpath=(${(q)1}/share/zsh/site-functions \\$fpath)"
zpty -w shell "autoload compinit; compinit -uD"
zpty -w shell "show() { print -r \\"<<\\$BUFFER>>\\"; exit }; zle -N show; bindkey '^B' show"
zpty -w shell 'print RE""ADY'
zpty -r shell output '*READY*'
zpty -w -n shell "$2"$'\\t\\C-b'
zpty -r shell output '*<<sipigw*>>*'
print -r -- "$output"
"""


class Installed(InstalledCase):
    def setUp(self):
        self.require("scdoc")
        self.prefix = self.stage.folder / "opt_1"
        self.install()

    def install(self):
        self.succeed("cmake", "--install", BUILD, "--prefix", self.prefix)

    def help(self, program, *command):
        return self.succeed(self.prefix / "bin" / program, *command, "--help")

    def commands(self, program):
        return set(re.findall(r"(?m)^  ([a-z]\S*)", self.help(program)))

    def options(self, program, *command):
        terms = re.findall(r"(?m)^  (-\S+)", self.help(program, *command))
        return {option for term in terms for option in term.split(",")}

    def page(self, name):
        self.require("man")
        return self.succeed(
            "env", "LC_ALL=C", "MANWIDTH=200", "man", "-M", self.prefix / "share/man", name)

    def complete(self, line):
        program, *words = line.split(" ")
        return set(self.succeed(
            "bash", "-c", COMPLETE_IN_BASH, "bash",
            self.prefix / "share/bash-completion/completions" / program,
            self.prefix / "bin" / program, *words).split())

    def test_when_it_is_installed_then_the_unit_names_the_installed_files(self):
        unit = (self.prefix / "lib/systemd/system/sipigw.service").read_text()
        self.succeed(*shlex.split(re.search("ExecStart=(.*)", unit)[1]), "--check")
        self.assertIn(f"ExecReload={self.prefix}/bin/sipigwctl ", unit)

    def test_when_it_is_installed_again_then_the_configuration_stays(self):
        configuration = self.prefix / "etc/sipigw/sipigw.yaml"
        configuration.write_text("# mine\n")
        self.install()
        self.assertEqual(configuration.read_text(), "# mine\n")

    def test_when_help_names_a_command_or_option_then_manual_and_completion_have_it(self):
        self.assertLess({"status", "decode"}, self.commands("sipigwctl"))
        for program in ("sipigw", "sipigwctl", "sipigw-lab"):
            commands, options = self.commands(program), self.options(program)
            self.assertEqual(self.complete(f"{program} "), commands)
            self.assertEqual(self.complete(f"{program} -"), options)
            self.assertLess(commands | options, set(re.split(r"[\s,]+", self.page(program))))
        for command in self.commands("sipigw-lab"):
            options = self.options("sipigw-lab", command)
            self.assertEqual(self.complete(f"sipigw-lab {command} -"), options)
            self.assertLess(options, set(re.split(r"[\s,]+", self.page("sipigw-lab"))))

    def test_when_a_key_is_documented_then_the_manual_has_it(self):
        reference = (PROJECT / "docs/configuration.md").read_text().partition("\n| Key |")[2]
        keys = set(re.findall(r"(?m)^\| `(\w+)` \|", reference))
        self.assertIn("remote_point_code", keys)
        self.assertLess(keys, {line.strip() for line in self.page("sipigw.yaml").splitlines()})

    def test_when_an_argument_is_completed_then_it_comes_from_the_help_or_the_daemon(self):
        self.assertEqual(self.complete("sipigwctl --json decode is"), {"isup", "isup-ansi"})
        self.assertEqual(self.complete("sipigwctl --timeout 3 stat"), {"status"})
        self.assertEqual(self.complete("sipigwctl status "), set())
        self.assertEqual(self.complete("sipigw-lab exchange --variant "), {"itu", "ansi", "bicc"})
        absent = self.stage.folder / "absent.sock"
        self.assertEqual(self.complete(f"sipigwctl -s {absent} block "), set())

        site = self.site()
        site.start()
        self.assertEqual(self.complete(f"sipigwctl -s {site.socket} block "), {"pstn"})
        self.assertEqual(self.complete(f"sipigwctl -s {site.socket} audit "), {"mgw1"})

    def test_when_zsh_completes_then_it_knows_commands_and_options(self):
        self.require("zsh")
        for typed, rest in (("sipigwctl --json conti", "nuity-test"), ("sipigw --che", "ck"),
                            ("sipigw-lab exchange --point", "-code")):
            output = self.succeed("zsh", "-fc", COMPLETE_IN_ZSH, "zsh", self.prefix, typed)
            self.assertIn(f"<<{typed}{rest} >>", output)

    def test_when_the_guide_is_followed_then_its_files_are_valid(self):
        guide = (PROJECT / "docs/operations.md").read_text()
        files = re.findall(r"(?s)```yaml\n# (/etc/sipigw/\S+)\n(.*?)```", guide)
        self.assertEqual(len(files), 3)
        for path, text in files:
            (self.prefix / path[1:]).write_text(text)
        self.succeed(
            self.prefix / "bin/sipigw", "--check", "-c", self.prefix / "etc/sipigw/sipigw.yaml")


class Cloned(InstalledCase):
    def test_when_the_project_is_cloned_then_the_demo_runs(self):
        self.require("git")
        if not (PROJECT / ".git").exists():
            self.skipTest("this is not a git checkout")
        self.succeed("git", "clone", "--quiet", "--depth=1", PROJECT.as_uri(), "a clone")
        programs = os.path.relpath(self.stage.programs, self.stage.folder)
        self.run_demo(f"SIPIGW_PROGRAMS={programs}", "a clone/packaging/quickstart", "demo")
