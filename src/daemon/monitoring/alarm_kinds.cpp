#include <array>

#include "faults.hpp"

namespace sipigw::daemon {

std::span<const ops::AlarmKind> alarm_kinds() {
  using enum ops::Severity;
  constexpr Duration at_once{0};
  static constexpr auto kinds = std::to_array<ops::AlarmKind>({
      {"network-down", critical, "No call can use the trunks of this SS7 network.",
       "Check the signalling gateways and the IP path to them; sipigwctl links has each link's "
       "last problem."},
      {"link-down", major,
       "The other links of its network carry its traffic, with less redundancy.",
       "Check the signalling gateway, the IP path, and that both ends agree on addresses and "
       "routing context."},
      {"trunk-unreachable", critical, "The trunk takes no new calls.",
       "Check the routes in sipigwctl links; if the links are active, ask the operator of the "
       "exchange or the STP."},
      {"trunk-out-of-service", critical, "The trunk takes no new calls.",
       "See in sipigwctl circuits who has blocked the circuits, or what they wait for."},
      {"trunk-full", minor, "New calls go to the route's next trunk, or are refused with cause 34.",
       "Unblock circuits, or add some if this recurs."},
      {"trunk-congested", major, "A share of new calls is turned away from the trunk.",
       "Ask the operator of the exchange or the STP, and route calls elsewhere meanwhile."},
      {"circuit-fault", major, "Those circuits carry no calls.",
       "Find them with sipigwctl circuits, check that the exchange has the same CICs, and reset "
       "them."},
      {"gateway-out-of-service", critical, "Its circuits take no new calls.",
       "Check the media gateway, the IP path, and that it has this node as its controller."},
      {"gateway-congested", major, "A share of new calls is turned away from its circuits.",
       "Check the load of the media gateway, and move circuits to another if this recurs."},
      {"interconnect-down", critical, "No call can go to this interconnect.",
       "Check the IP path and DNS, and ask the carrier; sipigwctl status has each peer's problem."},
      {"peer-down", major, "It gets no calls; the interconnect's other peers take them.",
       "Check the IP path and DNS, and that the peer answers OPTIONS."},
      {"node-congested", major, "Each REL asks the exchanges for fewer calls.",
       "Move traffic to another node, or raise node.congestion_level_1_calls if this one has "
       "room."},
      {"sip-overload", major, "Those requests were refused, and their calls have no record.",
       "Check the host's CPU, and limit the calls per second of the interconnects.", at_once},
      {"draining", minor, "The node is not ready, and takes only emergency calls.",
       "When the maintenance is over, run sipigwctl drain off.", at_once},
      {"records-not-written", critical,
       "Calls go on; their records wait in memory, and are lost if the queue fills or the daemon "
       "stops.",
       "Free room under node.state_dir, or mend the folder's permissions. Do not restart before "
       "this clears.",
       at_once},
      {"records-lost", critical, "Those calls have no record.",
       "Free room on the disk or use a faster one, and raise records.queue.", at_once},
      {"store-not-written", major, "The blocking of circuits will not survive a restart.",
       "Free room under node.state_dir, or mend the folder's permissions.", at_once},
      {"overload", major, "New calls are refused; those in progress go on.",
       "Move traffic to another node, and check what else uses the host's CPU.", at_once},
      {"calls-not-stored", major, "Calls go on, but a stop releases them and a crash loses them.",
       "Free room under node.state_dir or mend the folder's permissions; for a pair, check Redis.",
       at_once},
      {"store-damaged", major,
       "The calls of the last run are lost with their records, and all circuits were reset.",
       "Check the disk. The alarm clears when the damaged file is moved away, or at the next "
       "start.",
       at_once},
      {"redis-unreachable", major, "Calls go on, but the standby cannot take over.",
       "Check Redis, its sentinels, the IP path and the password.", at_once},
      {"no-standby", major, "If this node fails, none takes over.",
       "Start the other node, and check that it has the same Redis and redis.pair."},
      {"no-heartbeat", major,
       "If the active node alone loses Redis, the standby takes over without need.",
       "Let UDP pass from the standby to that address, or set redis.heartbeat.", at_once},
      {"log-not-written", major, "The log goes to stderr instead.",
       "Free room for node.log_file or mend its permissions; for the journal, check "
       "systemd-journald.",
       at_once},
      {"log-lines-lost", minor, "The log has gaps.",
       "Check what reads the log, or choose a higher log level.", at_once},
      {"metrics-unavailable", minor,
       "Metrics and health checks do not answer, or another program answers in their place.",
       "Give metrics.listen an address that is free, or set it to off, and reload.", at_once},
  });
  return kinds;
}

}  // namespace sipigw::daemon
