#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <string_view>

#include "sipigw/base/text.hpp"

namespace sipigw::h248 {

/// A token of the text encoding (RFC 3525 B.2). None is reserved: its place gives it its meaning.
struct Keyword {
  std::string_view long_form;
  std::string_view compact;

  bool is(std::string_view word) const {
    return (word.size() == compact.size() && equals_ignoring_case(word, compact)) ||
           (word.size() == long_form.size() && equals_ignoring_case(word, long_form));
  }
};

using Keywords = std::span<const Keyword>;

inline const Keyword* find_keyword(Keywords keywords, std::string_view word) {
  const auto found =
      std::ranges::find_if(keywords, [&](const Keyword& keyword) { return keyword.is(word); });
  return found == keywords.end() ? nullptr : &*found;
}

namespace keyword {

inline constexpr Keyword audit{"Audit", "AT"};
inline constexpr Keyword authentication{"Authentication", "AU"};
inline constexpr Keyword buffer{"Buffer", "BF"};
inline constexpr Keyword context{"Context", "C"};
inline constexpr Keyword context_attributes{"ContextAttr", "CT"};
inline constexpr Keyword context_audit{"ContextAudit", "CA"};
inline constexpr Keyword delay{"Delay", "DL"};
inline constexpr Keyword digit_map{"DigitMap", "DM"};
inline constexpr Keyword embed{"Embed", "EM"};
inline constexpr Keyword emergency{"Emergency", "EG"};
inline constexpr Keyword emergency_off{"EmergencyOff", "EGO"};
inline constexpr Keyword emergency_off_v2{"EmergencyOffToken", "EGO"};
inline constexpr Keyword emergency_value{"EmergencyValue", "EGV"};
inline constexpr Keyword end{"END", "&"};
inline constexpr Keyword error{"Error", "ER"};
inline constexpr Keyword event_buffer{"EventBuffer", "EB"};
inline constexpr Keyword events{"Events", "E"};
inline constexpr Keyword ieps_call{"IEPSCall", "IEPS"};
inline constexpr Keyword immediate_ack{"ImmAckRequired", "IA"};
inline constexpr Keyword local{"Local", "L"};
inline constexpr Keyword local_control{"LocalControl", "O"};
inline constexpr Keyword media{"Media", "M"};
inline constexpr Keyword megaco{"MEGACO", "!"};
inline constexpr Keyword method{"Method", "MT"};
inline constexpr Keyword mgc_id{"MgcIdToTry", "MG"};
inline constexpr Keyword mode{"Mode", "MO"};
inline constexpr Keyword modem{"Modem", "MD"};
inline constexpr Keyword mtp{"MTP", "MTP"};
inline constexpr Keyword mux{"Mux", "MX"};
inline constexpr Keyword notify_completion{"NotifyCompletion", "NC"};
inline constexpr Keyword observed_events{"ObservedEvents", "OE"};
inline constexpr Keyword packages{"Packages", "PG"};
inline constexpr Keyword pending{"Pending", "PN"};
inline constexpr Keyword priority{"Priority", "PR"};
inline constexpr Keyword profile{"Profile", "PF"};
inline constexpr Keyword reason{"Reason", "RE"};
inline constexpr Keyword remote{"Remote", "R"};
inline constexpr Keyword reply{"Reply", "P"};
inline constexpr Keyword reserved_group{"ReservedGroup", "RG"};
inline constexpr Keyword reserved_value{"ReservedValue", "RV"};
inline constexpr Keyword response_ack{"TransactionResponseAck", "K"};
inline constexpr Keyword segment{"Segment", "SM"};
inline constexpr Keyword service_change_address{"ServiceChangeAddress", "AD"};
inline constexpr Keyword service_states{"ServiceStates", "SI"};
inline constexpr Keyword services{"Services", "SV"};
inline constexpr Keyword signal_direction{"SPADirection", "SPADI"};
inline constexpr Keyword signal_list{"SignalList", "SL"};
inline constexpr Keyword signal_type{"SignalType", "SY"};
inline constexpr Keyword signals{"Signals", "SG"};
inline constexpr Keyword statistics{"Statistics", "SA"};
inline constexpr Keyword stream{"Stream", "ST"};
inline constexpr Keyword termination_state{"TerminationState", "TS"};
inline constexpr Keyword topology{"Topology", "TP"};
inline constexpr Keyword transaction{"Transaction", "T"};
inline constexpr Keyword version{"Version", "V"};

// In the order of CommandKind, StreamMode, ServiceState, ServiceChangeMethod and bool.
inline constexpr auto commands = std::to_array<Keyword>({{"Add", "A"},
                                                         {"Modify", "MF"},
                                                         {"Subtract", "S"},
                                                         {"Move", "MV"},
                                                         {"AuditValue", "AV"},
                                                         {"AuditCapability", "AC"},
                                                         {"Notify", "N"},
                                                         {"ServiceChange", "SC"}});
inline constexpr auto stream_modes = std::to_array<Keyword>({{"Inactive", "IN"},
                                                             {"SendOnly", "SO"},
                                                             {"ReceiveOnly", "RC"},
                                                             {"SendReceive", "SR"},
                                                             {"Loopback", "LB"}});
inline constexpr auto states =
    std::to_array<Keyword>({{"InService", "IV"}, {"OutOfService", "OS"}, {"Test", "TE"}});
inline constexpr auto methods = std::to_array<Keyword>({{"Failover", "FL"},
                                                        {"Forced", "FO"},
                                                        {"Graceful", "GR"},
                                                        {"Restart", "RS"},
                                                        {"Disconnected", "DC"},
                                                        {"HandOff", "HO"}});
inline constexpr auto switches = std::to_array<Keyword>({{"OFF", "OFF"}, {"ON", "ON"}});

inline constexpr auto context_properties =
    std::to_array<Keyword>({topology, priority, emergency, emergency_off, emergency_off_v2,
                            ieps_call, context_attributes, context_audit});
inline constexpr auto other_descriptors =
    std::to_array<Keyword>({media, modem, mux, digit_map, event_buffer, packages, statistics});

// What a tree of elements can hold, by place.
inline constexpr auto in_descriptors = std::to_array<Keyword>({{"ANDLgc", "ANDLgc"},
                                                               buffer,
                                                               context_attributes,
                                                               context_audit,
                                                               {"ContextList", "CLT"},
                                                               digit_map,
                                                               embed,
                                                               emergency,
                                                               emergency_off,
                                                               emergency_value,
                                                               event_buffer,
                                                               events,
                                                               ieps_call,
                                                               local,
                                                               local_control,
                                                               media,
                                                               method,
                                                               mode,
                                                               modem,
                                                               mux,
                                                               observed_events,
                                                               {"ORLgc", "ORLgc"},
                                                               packages,
                                                               priority,
                                                               remote,
                                                               reserved_group,
                                                               reserved_value,
                                                               {"ServiceChangeInc", "SIC"},
                                                               service_states,
                                                               signal_list,
                                                               signals,
                                                               statistics,
                                                               stream,
                                                               termination_state,
                                                               topology});
inline constexpr auto in_events_and_signals =
    std::to_array<Keyword>({digit_map,
                            {"Duration", "DR"},
                            embed,
                            {"ImmediateNotify", "NBIN"},
                            {"Intersignal", "SPAIS"},
                            {"KeepActive", "KA"},
                            {"NeverNotify", "NBNN"},
                            notify_completion,
                            {"RegulatedNotify", "NBRN"},
                            {"ResetEventsDescriptor", "RSE"},
                            signal_direction,
                            signal_type,
                            {"SPARequestID", "SPARQ"},
                            stream});
inline constexpr auto in_topology = std::to_array<Keyword>({{"Bothway", "BW"},
                                                            {"Isolate", "IS"},
                                                            {"Oneway", "OW"},
                                                            {"OnewayBoth", "OWB"},
                                                            {"OnewayExternal", "OWE"},
                                                            stream});
inline constexpr auto with_keyword_values = std::to_array<Keyword>(
    {buffer, emergency_value, modem, mux, notify_completion, signal_direction, signal_type});
inline constexpr auto values = std::to_array<Keyword>({{"Both", "B"},
                                                       {"Brief", "BR"},
                                                       emergency,
                                                       emergency_off,
                                                       {"External", "EX"},
                                                       {"IntByEvent", "IBE"},
                                                       {"IntBySigDescr", "IBS"},
                                                       {"Internal", "IT"},
                                                       {"Iteration", "IR"},
                                                       {"LockStep", "SP"},
                                                       {"Nx64Kservice", "N64"},
                                                       {"OnOff", "OO"},
                                                       {"OtherReason", "OR"},
                                                       {"SynchISDN", "SN"},
                                                       {"TimeOut", "TO"}});

}  // namespace keyword
}  // namespace sipigw::h248
