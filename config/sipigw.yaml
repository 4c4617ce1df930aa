# One SIP-I carrier and one ISUP trunk, with every neighbour on this machine.
# Check a file with `sipigw --check -c FILE`. docs/configuration.md lists every key,
# and examples/ has files for real networks.

# include: interconnects.d/*.yaml      # further files, found from this one's folder

node:
  name: gw1
  country_code: "49"                   # of the national numbers on the trunks
  # Both folders are made at start. To run without root, choose ones that you may write in.
  control_socket: /run/sipigw/control.sock
  state_dir: /var/lib/sipigw
  log_level: info                      # debug | info | warning | error

sip:
  listen: ["udp:127.0.0.1:5060"]       # udp: | tcp: | tls: | sctp: | sctp-udp:, IPv6 in brackets

# Our point code in each SS7 network, and the M3UA links to its signalling gateways.
ss7_networks:
  national:
    variant: itu                       # itu | ansi
    point_code: 101                    # decimal, or 3-8-3 (itu) or 8-8-8 (ansi)
    network_indicator: national
    routing_context: 1                 # leave it out if the signalling gateway uses none
    traffic_mode: loadshare            # loadshare | override
    links:
      - name: stp1
        transport: tcp                 # sctp | sctp-udp | tcp
        remote: "127.0.0.1:2905"

# The H.248 media gateways that join circuits to RTP.
media_gateways:
  mgw1:
    local: "udp:127.0.0.1:2944"
    remote: "udp:127.0.0.1:2945"
    preset: generic                    # generic | ts29.332 | trunk-gateway-v1
    version: 2                         # the highest to speak: 1 to 3
    ip_termination: "rtp/$"            # the gateway chooses what stands for $

# An interconnect is one neighbour: a SIP carrier, or a trunk group to an exchange.
interconnects:
  carrier-a:
    protocol: sip-i                    # sip-i (profile C) | sip (profile B) | ims (profile A)
    rules: q1912.5                     # q1912.5 | ts29.163 | etsi | rfc3398
    peers: ["udp:127.0.0.1:5070"]      # requests from any other address are refused
    trusted: true                      # may assert identities, send ISUP and see withheld numbers
    # probe_interval: 10s              # OPTIONS, so that calls skip a dead peer
    # session_expires: 30min           # frees the circuit of a call whose peer has vanished

  pstn:
    protocol: isup
    network: national
    remote_point_code: 202
    addressing: en-bloc                # or overlap, if the exchange sends digits as they are dialled
    hunting: controlled-first          # or ascending, descending, odd-first, even-first, longest-idle
    timers: {t7: 20s, t9: 90s}         # any timer of Q.764, in ms, s, min or h
    circuits:
      - cics: "1-15,17-31"             # an E1 without its signalling time slot
        gateway: mgw1
        termination: "tdm/1/{cic}"

# The longest prefix of the called number in +E.164 form wins; `to` is tried in order.
routes:
  - {from: carrier-a, prefix: "+", to: [pstn]}
  - {from: pstn, to: [carrier-a]}
