#pragma once

#include <cstdint>

#include "sipigw/base/clock.hpp"

namespace sipigw::mapping {

/// Which of our IAMs ask for the connected number (Q.1912.5 B.2.2.1, B.2.2.3).
enum class ConnectedLineRequest : std::uint8_t { never, with_from_change, always };

enum class Subaddresses : std::uint8_t { none, nsap, all };

/// The headers that we write. Unless it is `none`, both are read.
enum class DiversionHeaders : std::uint8_t { none, history_info, diversion, both };

/// Where History-Info has the reason: in `cause` (TS 29.163 7.5.4), or in Reason (7.4.6).
enum class HistoryReason : std::uint8_t { cause, reason, both };

/// The supplementary services of one SIP neighbour (Q.1912.5 Annex B).
struct ServicePolicy {
  /// A withheld calling number gives Privacy the value `header` besides `id`.
  bool restricts_headers = false;
  bool connected_line = true;
  ConnectedLineRequest connected_line_request = ConnectedLineRequest::with_from_change;
  Duration t_tir1{100};
  Subaddresses subaddresses = Subaddresses::nsap;
  bool subaddress_in_request_uri = false;

  DiversionHeaders diversion = DiversionHeaders::history_info;
  HistoryReason history_reason = HistoryReason::cause;
  /// Whether a CPG names the kind of forwarding in its event, which is for national use.
  bool forwarding_events = false;
  bool called_in_number = false;

  bool hold = true;
  bool terminal_portability = true;
  bool call_waiting = true;
  bool transfer = true;
  bool conference = true;
  bool conference_events = false;

  bool malicious_call_identification = true;
  bool closed_user_group = true;
  bool user_to_user = true;
  bool early_session = false;
  bool refuses_reverse_charging = true;
  bool call_completion = true;
  /// A CCSS call does not say which it is.
  bool recalls_after_no_reply = false;
};

}  // namespace sipigw::mapping
