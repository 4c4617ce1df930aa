#include "examples.hpp"

namespace sipigw::m3ua {
namespace {

using enum MessageType;

constexpr RoutingContext rc{7};
constexpr PointCodeRange exchange{PointCode{202}};

std::vector<Example> transfer_and_network_management() {
  static const Bytes anm_on_circuit_1 = test::hex("0100 09 01 00");
  return {
      {{.type = data,
        .network_appearance = NetworkAppearance{3},
        .routing_contexts = {rc},
        .protocol_data = ProtocolData{PointCode{101}, PointCode{202}, ServiceIndicator::isup,
                                      NetworkIndicator::national, 1, 9, anm_on_circuit_1},
        .correlation_id = 66},
       "01000101 00000038 02000008 00000003 00060008 00000007"
       "02100015 00000065 000000ca 05020109 01000901 00000000 00130008 00000042",
       {{"m3ua.network_appearance", "3"},
        {"m3ua.routing_context", "7"},
        {"m3ua.protocol_data_opc", "101"},
        {"m3ua.protocol_data_dpc", "202"},
        {"m3ua.protocol_data_ni", "2"},
        {"m3ua.protocol_data_mp", "1"},
        {"m3ua.protocol_data_sls", "9"},
        {"m3ua.correlation_identifier", "66"},
        {"isup.message_type", "9"}}},
      {{.type = duna, .affected_point_codes = {exchange, {PointCode{0x010200}, 8}}, .info = "cut"},
       "01000201 0000001c 0012000c 000000ca 08010200 00040007 63757400",
       {{"m3ua.affected_point_code_pc", "202,66048"},
        {"m3ua.affected_point_code_mask", "0,8"},
        {"m3ua.info_string", "cut"}}},
      {{.type = dava, .affected_point_codes = {exchange}}, "01000202 00000010 00120008 000000ca"},
      {{.type = daud, .affected_point_codes = {exchange}}, "01000203 00000010 00120008 000000ca"},
      {{.type = scon,
        .affected_point_codes = {exchange},
        .concerned_destination = PointCode{101},
        .congestion_level = 2},
       "01000204 00000020 00120008 000000ca 02060008 00000065 02050008 00000002",
       {{"m3ua.concerned_dpc", "101"}, {"m3ua.congestion_level", "2"}}},
      {{.type = dupu,
        .affected_point_codes = {exchange},
        .user_cause = UserCause{UnavailabilityCause::inaccessible, 5}},
       "01000205 00000018 00120008 000000ca 02040008 00020005",
       {{"m3ua.unavailability_cause", "2"}, {"m3ua.user_identity", "5"}}},
      {{.type = drst, .affected_point_codes = {exchange}}, "01000206 00000010 00120008 000000ca"},
  };
}

std::vector<Example> maintenance() {
  return {
      {{.type = err,
        .error_code = ErrorCode::invalid_routing_context,
        .routing_contexts = {rc},
        .diagnostic_information = Bytes{1, 2}},
       "01000000 00000020 000c0008 00000019 00060008 00000007 00070006 01020000",
       {{"m3ua.error_code", "25"}, {"m3ua.diagnostic_information", "0102"}}},
      {{.type = ntfy,
        .status = NotifyStatus::alternate_asp_active,
        .asp_identifier = AspIdentifier{4}},
       "01000001 00000018 000d0008 00020002 00110008 00000004",
       {{"m3ua.status_type", "2"}, {"m3ua.status_info", "2"}, {"m3ua.asp_identifier", "4"}}},
      {{.type = aspup, .unknown = {{0x7000, {0xAB}}}}, "01000301 00000010 70000005 ab000000"},
      {{.type = aspdn}, "01000302 00000008"},
      {{.type = beat, .heartbeat_data = Bytes{9}},
       "01000303 00000010 00090005 09000000",
       {{"m3ua.heartbeat_data", "09"}}},
      {{.type = aspup_ack}, "01000304 00000008"},
      {{.type = aspdn_ack}, "01000305 00000008"},
      {{.type = beat_ack}, "01000306 00000008"},
      {{.type = aspac, .traffic_mode = TrafficMode::loadshare, .routing_contexts = {rc, rc}},
       "01000401 0000001c 000b0008 00000002 0006000c 00000007 00000007",
       {{"m3ua.traffic_mode_type", "2"}, {"m3ua.routing_context", "7,7"}}},
      {{.type = aspia}, "01000402 00000008"},
      {{.type = aspac_ack, .traffic_mode = TrafficMode::override},
       "01000403 00000010 000b0008 00000001",
       {{"m3ua.traffic_mode_type", "1"}}},
      {{.type = aspia_ack}, "01000404 00000008"},
  };
}

std::vector<Example> routing_key_management() {
  const RoutingKey key{.local_identifier = 1,
                       .destinations = {{{PointCode{101}}, {ServiceIndicator::isup}, {exchange}},
                                        {{PointCode{102}}}}};
  return {
      {{.type = reg_req, .routing_keys = {key}},
       "01000901 00000034 0207002c 020a0008 00000001 020b0008 00000065"
       "020c0005 05000000 020e0008 000000ca 020b0008 00000066",
       {{"m3ua.local_rk_identifier", "1"},
        {"m3ua.dpc_pc", "101,102"},
        {"m3ua.si", "5"},
        {"m3ua.opc_list_pc", "202"}}},
      {{.type = reg_rsp, .registration_results = {{1, RegistrationStatus::already_registered, rc}}},
       "01000902 00000024 0208001c 020a0008 00000001 02120008 0000000c 00060008 00000007",
       {{"m3ua.registration_status", "12"}}},
      {{.type = dereg_req, .routing_contexts = {rc}}, "01000903 00000010 00060008 00000007"},
      {{.type = dereg_rsp, .deregistration_results = {{rc, DeregistrationStatus::not_registered}}},
       "01000904 0000001c 02090014 00060008 00000007 02130008 00000004",
       {{"m3ua.deregistration_status", "4"}}},
  };
}

}  // namespace

const std::vector<Example>& examples() {
  static const std::vector<Example> all = [] {
    std::vector<Example> joined;
    for (const auto& part :
         {transfer_and_network_management(), maintenance(), routing_key_management()}) {
      joined.insert(joined.end(), part.begin(), part.end());
    }
    return joined;
  }();
  return all;
}

}  // namespace sipigw::m3ua
