"""Kamailio as a stateful proxy that stays in the route between the gateway and nta."""

from pathlib import Path

from .stage import HOST, is_listening, wait_until
from .user_agents import Nta

CONFIGURATION = """\
#!KAMAILIO
debug=1
log_stderror=yes
children=1
disable_tcp=yes
auto_aliases=no
dns=no
rev_dns=no
listen=udp:{host}:{own}
{sctp}
loadmodule "tm.so"
loadmodule "tmx.so"
loadmodule "sl.so"
loadmodule "rr.so"
loadmodule "pv.so"
loadmodule "siputils.so"
loadmodule "xlog.so"
modparam("tm", "retr_timer1", 100)

request_route {{
  xlog("L_WARN", "$rm over $proto\\n");
  if (t_precheck_trans()) {{
    t_check_trans();
    exit;
  }}
  if (has_totag()) {{
    if (loose_route() || t_check_trans()) {{
      t_relay();
    }}
    exit;
  }}
  t_check_trans();
  if ($sp == {agent}) {{
    $du = "sip:{host}:{gateway};transport={transport}";
  }} else {{
    $du = "sip:{host}:{agent}";
  }}
  record_route();
  t_relay();
}}

onreply_route {{
  xlog("L_WARN", "$rs $rm over $proto\\n");
}}
"""

WITH_SCTP = """\
loadmodule "sctp.so"
enable_sctp=1
sctp_children=1
listen=sctp:{host}:{own}
"""


class NtaBehindKamailio(Nta):
    """`transport` is the one between Kamailio and the gateway. `kamailio` logs what it receives."""

    def __init__(self, case, port, next_hop_port, transport="udp"):
        case.require("kamailio")
        stage = case.stage
        agent_port = stage.free_port()
        file = stage.folder / "kamailio.cfg"
        file.write_text(CONFIGURATION.format(
            host=HOST, own=port, gateway=next_hop_port, agent=agent_port, transport=transport,
            sctp=WITH_SCTP.format(host=HOST, own=port) if transport == "sctp" else ""))
        self.kamailio = stage.start(
            "kamailio", "kamailio", "-DD", "-f", file, "-Y", stage.folder, "-m", 32, "-M", 8)

        def listens():
            assert self.kamailio.is_running(), "Kamailio has stopped"
            return is_listening(port) and (
                transport != "sctp" or f" {port} " in Path("/proc/net/sctp/eps").read_text())

        wait_until("Kamailio listens", listens)
        super().__init__(case, agent_port, port)
