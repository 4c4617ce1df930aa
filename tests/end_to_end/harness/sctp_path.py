"""Records SCTP over UDP (RFC 6951) between programs on loopback, for tshark to read."""

import json
import select
import socket
import struct
import threading

from .stage import HOST, wait_until

STAND_IN = "127.0.0.2"
LINKTYPE_SCTP = 248


class SctpPath:
    """What is sent to STAND_IN goes on to HOST, and comes from STAND_IN. Ports stay as they are,
    because the UDP port is also the SCTP port, which is under the checksum."""

    def __init__(self, stage, *ports):
        self._stage = stage
        self._packets = []
        self._sockets = {}
        for port in ports:
            self._socket_at(port)
        stop, self._stopped = map(stage.enter_context, socket.socketpair())
        thread = threading.Thread(target=self._forward)
        thread.start()
        stage.callback(thread.join)
        stage.callback(stop.close)

    def await_copies(self, text, count):
        wait_until(f"{text} has passed {count} times",
                   lambda: sum(packet.count(text) for packet in self._packets) >= count)

    def read(self, *fields):
        """For each field, all its values in the packets so far."""
        capture = struct.pack("!IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 1 << 18, LINKTYPE_SCTP)
        for packet in list(self._packets):
            capture += struct.pack("!4I", 0, 0, len(packet), len(packet)) + packet
        (self._stage.folder / "sctp.pcap").write_bytes(capture)
        result = self._stage.run("tshark", "-n", "-r", "sctp.pcap", "-osctp.checksum:CRC-32C",
                                 "-Tjson", *(f"-e{field}" for field in fields))
        assert result.returncode == 0, result.stderr
        packets = [packet["_source"]["layers"] for packet in json.loads(result.stdout)]
        return {field: [value for packet in packets for value in packet.get(field, [])]
                for field in fields}

    def _socket_at(self, port):
        if port not in self._sockets:
            self._sockets[port] = socket.socket(type=socket.SOCK_DGRAM)
            self._sockets[port].bind((STAND_IN, port))
        return self._sockets[port]

    def _forward(self):
        while self._stopped not in (
                ready := select.select([self._stopped, *self._sockets.values()], [], [])[0]):
            packet, (_, source_port) = ready[0].recvfrom(65535)
            self._packets.append(packet)
            self._socket_at(source_port).sendto(packet, (HOST, ready[0].getsockname()[1]))
        for each in self._sockets.values():
            each.close()
