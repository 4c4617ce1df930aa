"""Records the UDP between two programs, which needs no right to capture."""

import select
import socket
import threading

from .stage import HOST


class Relay:
    """Each program talks to the stand-in of the other. Like a NAT that knows SIP, the relay swaps
    ports and stand-ins in the text, so that responses and later requests pass through it too."""

    def __init__(self, stage, *ports):
        self.stand_in = {port: stage.free_port() for port in ports}
        self.sent_by = {port: [] for port in ports}
        self._other = dict(zip(ports, reversed(ports)))
        self._sockets = {}
        for port in ports:
            self._sockets[port] = stage.enter_context(socket.socket(type=socket.SOCK_DGRAM))
            self._sockets[port].bind((HOST, self.stand_in[port]))
        stop, self._stopped = map(stage.enter_context, socket.socketpair())
        thread = threading.Thread(target=self._forward)
        thread.start()
        stage.callback(thread.join)
        stage.callback(stop.close)

    def deliver(self, receiver, datagram):
        """As if the other program had sent it."""
        self._sockets[self._other[receiver]].sendto(datagram, (HOST, receiver))

    def _forward(self):
        receivers = {stand_in: port for port, stand_in in self._sockets.items()}
        while self._stopped not in (ready := select.select([self._stopped, *receivers], [], [])[0]):
            receiver = receivers[ready[0]]
            sender = self._other[receiver]
            datagram = ready[0].recv(65535)
            self.sent_by[sender].append(datagram)
            for old, new in ((sender, self.stand_in[sender]), (self.stand_in[receiver], receiver)):
                datagram = datagram.replace(f"{HOST}:{old}".encode(), f"{HOST}:{new}".encode())
            self.deliver(receiver, datagram)


def start_relayed(site):
    """Starts the daemon with a relay before the lab's media gateway, and returns the relay."""
    real_port = site.media_gateway_port
    relay = Relay(site.stage, site.h248_port, real_port)
    site.media_gateway_port = relay.stand_in[real_port]
    site.start_daemon()
    site.start_media_gateway(ports=(real_port, relay.stand_in[site.h248_port]))
    site.await_ready()
    site.await_idle()
    return relay
