"""Has tshark read messages that a test has recorded."""

import struct

EXPORTED_PDU = 252
DISSECTOR_NAME = 12
WARNING = 0x00600000


def read(stage, dissector, messages, fields):
    """For each message, its values of the fields. Fails on anything malformed or warned of."""
    name = dissector.encode() + bytes(-len(dissector) % 4)
    prefix = struct.pack("!HH", DISSECTOR_NAME, len(name)) + name + bytes(4)
    capture = struct.pack("!IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 1 << 18, EXPORTED_PDU)
    for message in messages:
        length = len(prefix + message)
        capture += struct.pack("!4I", 0, 0, length, length) + prefix + message
    (stage.folder / "sent.pcap").write_bytes(capture)

    checks = ["_ws.malformed", "_ws.expert.severity", "_ws.expert.message", "frame.protocols"]
    result = stage.run("tshark", "-n", "-r", "sent.pcap", "-Tfields",
                       *(f"-e{field}" for field in checks + fields))
    assert result.returncode == 0, result.stderr
    rows = []
    for message, line in zip(messages, result.stdout.splitlines(), strict=True):
        malformed, severities, remarks, protocols, *values = line.split("\t")
        warnings = sum(int(severity or "0") >= WARNING for severity in severities.split(","))
        if dissector == "sip" and b"\0" in message.partition(b"\r\n\r\n")[2]:
            # tshark's text field for the headers runs on into the body, and any zero there.
            warnings -= "Trailing stray characters" in remarks
        assert dissector in protocols and not malformed and not warnings, (remarks, message)
        rows.append(tuple(values))
    return rows


def read_file(stage, file, fields):
    """The same for each packet of a capture."""
    result = stage.run("tshark", "-n", "-r", file, "-Tfields",
                       *(f"-e{field}" for field in ("_ws.malformed", *fields)))
    assert result.returncode == 0, result.stderr
    rows = [line.split("\t") for line in result.stdout.splitlines()]
    assert {row[0] for row in rows} == {""}, result.stdout
    return [tuple(row[1:]) for row in rows]
