"""The daemon on a BICC trunk to the lab's node, with and without a media gateway."""

from harness import tshark
from harness.case import Case
from harness.watching import await_records

ACTION, COMMAND = "bicc.bat_ase_bat_ase_action_indicator_field", "sdp.ipbcp.command"


class Bicc(Case):
    def start_site(self, procedure, notifies, keys=(), options=(), media=(), **settings):
        keys = [f"bearer_setup: {procedure}", f"notification: {str(notifies).lower()}", *keys]
        site = self.site(name=procedure, trunk="bicc", cics=range(70001, 70009), trunk_keys=keys,
                         **settings)
        site.start("--bearer-setup", procedure, "--answer-delay", 0, "--hold", 0.2,
                   *["--notification"] * notifies, *options, media_options=media)
        return site

    def call_both_ways(self, site, *fields):
        """What tshark reads in the bearer data that the daemon has sent."""
        self.require("tshark")
        trace = self.stage.start("trace", self.stage.programs / "sipigwctl", "-s", site.socket,
                                 "trace", "--count", 2, "--pcap", f"{site.name}.pcap")
        trace.await_output("sipigw|watch")
        site.start_carrier("--answer-delay", 0, "--hold", 0.2, "--calls", 1, "--stay")
        await_records(site.records, 1)
        site.exchange.type("call 405550199")
        self.assertEqual([record["cause"] for record in await_records(site.records, 2)], [16, 16])
        self.assertEqual(trace.wait(), 0)
        rows = tshark.read_file(self.stage, f"{site.name}.pcap", [
            "m3ua.protocol_data_si", "m3ua.protocol_data_opc", ACTION, COMMAND, *fields])
        return [" ".join(filter(None, row[2:])) for row in rows
                if row[:2] == ("13", "101") and any(row[2:])]

    def test_when_a_media_gateway_is_between_then_each_procedure_carries_calls(self):
        for procedure, notifies, sent in (
                ("fast-forward", True, ["0x02 Request", "0x08", "0x04 Accepted"]),
                ("delayed-forward", False, ["0x02", "Request", "0x03", "Accepted"]),
                ("backward", False, ["0x01", "Accepted", "Request"])):
            site = self.start_site(procedure, notifies, options=["--framing", "nb"])
            self.assertEqual(self.call_both_ways(site), sent)

    def test_when_the_bearer_is_direct_then_each_procedure_carries_calls(self):
        for procedure, notifies, sent in (
                ("fast-forward", False, ["0x02 Request", "0x03 Accepted"]),
                ("delayed-forward", True, ["0x02", "Request", "0x08", "0x04", "Accepted"]),
                ("backward", False, ["0x01", "Accepted", "Request"])):
            site = self.start_site(procedure, notifies, ["bearer: direct"])
            self.assertEqual(self.call_both_ways(site), sent)

    def test_when_codecs_are_negotiated_over_binary_h248_then_tshark_reads_the_lists(self):
        site = self.start_site("fast-forward", False, ["codecs: [amr, g711]"],
                               ["--codecs", "amr,pcma"], ["--binary"],
                               gateway_keys=["encoding: binary"])
        sent = self.call_both_ways(site, "bat_ase.ETSI_codec_type_subfield",
                                   "bat_ase.ITU_T_codec_type_subfield")
        # The lab selects AMR, and so the first call asks it to change to the carrier's A-law.
        self.assertEqual([row for row in sent if not row.startswith("0x0b")],
                         ["0x02 Request 0x03 0x01,0x02", "0x05 Accepted 0x06 0x01,0x01"])
        self.assertIn(("2",), tshark.read_file(self.stage, "fast-forward.pcap", ["h248.BT.TunOpt"]))

    def test_when_a_code_is_blocked_then_that_outlives_a_restart(self):
        site = self.start_site("backward", False)
        site.ask("block", "pstn", "70002")
        site.daemon.stop()
        site.start_daemon()
        site.await_ready()
        self.assertEqual(site.ask("status")["circuits"]["blocked"], 1)
        site.ask("unblock", "pstn", "70002")
