#include <gtest/gtest.h>

#include <set>

#include "isup/catalogue.hpp"
#include "sipigw/base/text.hpp"
#include "sipigw/isup/codec.hpp"
#include "sipigw/isup/describe.hpp"
#include "support/hex.hpp"
#include "support/peer_program.hpp"
#include "support/tshark.hpp"

namespace sipigw::isup {
namespace {

using test::hex;

/// A typed value, the octets that the standard gives it, and what tshark must read in them.
struct Example {
  template <TypedParameter T>
  Example(T value, const char* standard_octets, const char* tshark_fields = "")
      : code(T::code), octets(standard_octets), tshark(tshark_fields) {
    fits = detail::append(detail::Layout(value), written);
  }

  ParameterCode code;
  const char* octets;
  const char* tshark;  // "field=value ...", where a field without a dot is one of isup's
  Bytes written;
  bool fits = false;
};

using Examples = std::vector<Example>;

constexpr auto international = NatureOfAddress::international;
constexpr auto restricted = Presentation::restricted;

Examples numbers() {
  return {
      {CalledPartyNumber{
           .nature = international, .internal_number_not_allowed = true, .digits = "4930F"},
       "84 90 94030f",
       "called=4930F called_party_nature_of_address_indicator=4 inn_indicator=1 "
       "numbering_plan_indicator=1"},
      {CallingPartyNumber{.incomplete = true, .presentation = restricted, .digits = "3012"},
       "03 97 0321",
       "calling=3012 ni_indicator=1 address_presentation_restricted_indicator=1 "
       "screening_indicator=3"},
      {CallingPartyNumber{.nature = NatureOfAddress::none,
                          .plan = NumberingPlan::none,
                          .presentation = Presentation::not_available},
       "00 0b", "address_presentation_restricted_indicator=2"},
      {GenericNumber{.nature = international, .presentation = restricted, .digits = "491"},
       "06 84 14 9401",
       "generic_number=491 number_qualifier_indicator=6 screening_indicator_enhanced=0"},
      {SubsequentNumber{"12F"}, "80 210f", "subsequent_number=12F"},
      {RedirectionNumber{.digits = "1BC"}, "83 10 b10c", "redirection_number=1BC"},
      {CalledDirectoryNumber{.digits = "12"}, "03 10 21"},
      {OriginalCalledNumber{.presentation = restricted, .digits = "12"}, "03 14 21",
       "original_called_number=12 address_presentation_restricted_indicator=1"},
      {RedirectingNumber{.digits = "34"}, "03 10 43", "redirecting=34"},
      {CalledInNumber{.digits = "800"}, "83 10 0800", "called_in_number=800"},
      {OriginalCalledInNumber{.digits = "800"}, "83 10 0800"},
      {ConnectedNumber{.screening = Screening::user_provided_passed, .digits = "56"}, "03 11 65",
       "connected_number=56 screening_indicator=1"},
      {CallTransferNumber{.digits = "78"}, "03 13 87", "call_transfer_number=78"},
      {LocationNumber{.internal_number_not_allowed = true, .digits = "90"}, "03 93 09",
       "location_number=90 inn_indicator=1"},
      {HtrInformation{.nature = international, .digits = "49"}, "04 10 94"},
      {NetworkRoutingNumber{.digits = "123"}, "91 2103"},
      {GenericDigits{.type = 1, .digits = "123"}, "21 2103", "generic_digits=212103"},
      {GenericDigits{.encoding = DigitEncoding::ia5, .octets = {0x31}}, "40 31"},
      {TransitNetworkSelection{.plan = 3, .digits = "262"}, "a3 6202",
       "transit_network_selection=262 type_of_network_identification=2 "
       "network_identification_plan=3"},
      {NumberPortabilityForwardInformation{PortabilityStatus::ported}, "83"},
  };
}

Examples indicators() {
  return {
      {NatureOfConnectionIndicators{1, ContinuityCheck::performed_on_previous_circuit, true}, "19",
       "satellite_indicator=1 continuity_check_indicator=2 echo_control_device_indicator=1"},
      {ForwardCallIndicators{.international = true,
                             .interworking = true,
                             .isup_preference = IsupPreference::not_required,
                             .isdn_access = true},
       "49 01",
       "forw_call_natnl_inatnl_call_indicator=1 forw_call_interworking_indicator=1 "
       "forw_call_preferences_indicator=1 forw_call_isdn_access_indicator=1"},
      {ForwardCallIndicators{.end_to_end_method = EndToEndMethod::sccp,
                             .isup_all_the_way = true,
                             .sccp_method = SccpMethod::connectionless,
                             .national_use = 1},
       "24 12",
       "forw_call_end_to_end_method_indicator=2 forw_call_isdn_user_part_indicator=1 "
       "forw_call_sccp_method_indicator=1"},
      {OptionalForwardCallIndicators{ClosedUserGroupCall::outgoing_access_allowed, false, true},
       "82", "clg_call_ind=2 simple_segmentation_ind=0 connected_line_identity_request_ind=1"},
      {CallingPartysCategory{Category::payphone}, "0f", "calling_partys_category=15"},
      {BackwardCallIndicators{.charge = Charge::charge,
                              .called_party_status = CalledPartyStatus::subscriber_free,
                              .called_party_category = CalledPartyCategory::payphone,
                              .interworking = true,
                              .echo_control_included = true},
       "26 21",
       "charge_indicator=2 called_partys_status_indicator=1 called_partys_category_indicator=2 "
       "backw_call_interworking_indicator=1 backw_call_echo_control_device_indicator=1"},
      {BackwardCallIndicators{.end_to_end_method = EndToEndMethod::pass_along,
                              .isup_all_the_way = true,
                              .isdn_access = true,
                              .sccp_method = SccpMethod::connection_oriented},
       "40 94",
       "backw_call_end_to_end_method_indicator=1 backw_call_isdn_user_part_indicator=1 "
       "backw_call_isdn_access_indicator=1 backw_call_sccp_method_indicator=2"},
      {OptionalBackwardCallIndicators{.in_band_information = true, .mlpp_user = true}, "09",
       "inband_information_ind=1 call_diversion_may_occur_ind=0 mlpp_user=1"},
      {EventInformation{Event::forwarded_on_busy, true}, "84",
       "event_ind=4 event_presentation_restr_ind=1"},
      {SuspendResumeIndicators{Initiator::network}, "01", "suspend_resume_indicator=1"},
      {HopCounter{31}, "1f", "hop_counter=31"},
      {PropagationDelayCounter{300}, "012c", "propagation_delay_counter=300"},
      {CallHistoryInformation{258}, "0102", "call_history_info=258"},
      {AccessDeliveryInformation{AccessDelivery::no_setup_generated}, "01",
       "access_delivery_ind=1"},
      {EchoControlInformation{EchoDevice::included, EchoDevice::available, EchoRequest::activate,
                              EchoRequest::deactivate},
       "9e", "OECD_inf_ind_vals=2 IECD_inf_ind_vals=3 OECD_req_ind_vals=1 IECD_req_ind_vals=2"},
      {InformationRequestIndicators{.calling_address_requested = true, .category_requested = true},
       "09 00",
       "calling_party_address_request_indicator=1 calling_partys_category_request_indicator=1"},
      {InformationIndicators{.calling_address = AddressResponse::included,
                             .category_included = true,
                             .unsolicited = true},
       "a3 00",
       "calling_party_address_response_indicator=3 calling_partys_category_response_indicator=1 "
       "solicited_indicator=1"},
      {CauseIndicators{Cause::user_busy, Location::remote_public_network}, "84 91",
       "cause_indicator=17 q931.cause_location=4"},
      {CauseIndicators{
           .cause = Cause::parameter_not_implemented, .recommendation = 0, .diagnostics = {0xFE}},
       "0a 80 e3 fe", "cause_indicator=99 q931.cause_location=10"},
      {MessageCompatibilityInformation{.release_call = true,
                                       .discard_if_pass_on_not_possible = true},
       "92", "Release_call_ind=1 Send_notification_ind=0 Pass_on_not_possible_val=1"},
      {ParameterCompatibilityInformation{
           {{.parameter = ParameterCode::hop_counter,
             .discard_parameter = true,
             .pass_on_not_possible = PassOnNotPossible::discard_parameter,
             .broadband_interworking = BroadbandInterworking::discard_message}}},
       "3d 50 81",
       "upgraded_parameter=61 Discard_parameter_ind=1 Pass_on_not_possible_ind=2 "
       "broadband_narrowband_interworking_ind=1"},
  };
}

Examples bearers_and_circuits() {
  return {
      {TransmissionMediumRequirement{TransmissionMedium::audio_3_1khz}, "03",
       "transmission_medium_requirement=3"},
      {TransmissionMediumRequirementPrime{TransmissionMedium::speech}, "00",
       "transmission_medium_requirement_prime=0"},
      {TransmissionMediumUsed{TransmissionMedium::audio_3_1khz}, "03",
       "transmission_medium_requirement_prime=3"},
      {UserServiceInformation{.transfer_capability = TransferCapability::audio_3_1khz,
                              .layer1_protocol = Layer1Protocol::g711_a_law},
       "90 90 a3",
       "q931.information_transfer_capability=16 q931.information_transfer_rate=16 q931.uil1=3"},
      {UserServiceInformationPrime{.transfer_capability = TransferCapability::unrestricted_digital,
                                   .transfer_rate = TransferRate::multirate,
                                   .rate_multiplier = 6,
                                   .layer1_protocol = Layer1Protocol::v110,
                                   .layer1_extension = {0x8F},
                                   .layer2_protocol = 2,
                                   .layer3_protocol = 6},
       "88 98 86 21 8f c2 e6", "q931.uil1=1 q931.uil2=2 q931.uil3=6"},
      {UserTeleserviceInformation{HighLayerCharacteristics::fax_group_2_3}, "91 84",
       "q931.high_layer_characteristics=4"},
      {UserTeleserviceInformation{HighLayerCharacteristics::maintenance, 1}, "91 5e 81"},
      {AccessTransport{{{0x7D, {0x91, 0x81}}, {0xA1}}}, "7d029181 a1",
       "q931.high_layer_characteristics=1"},
      {CircuitGroupSupervisionMessageType{SupervisionType::hardware_failure}, "01",
       "cgs_message_type=1"},
      {ContinuityIndicators{true}, "01", "continuity_indicator=1"},
      {AutomaticCongestionLevel{CongestionLevel::level_2}, "02", "automatic_congestion_level=2"},
      {RangeAndStatus{7, {0x81}}, "07 81", "range_indicator=8 bitbucket=129"},
      {CircuitStateIndicator{{{Blocking::local, CallProcessing::idle, Blocking::remote}}}, "2d",
       "mtc_blocking_state=1 call_processing_state=3 hw_blocking_state=2"},
      {CircuitAssignmentMap{MapType::path_2048k, 0x40000003}, "02 03000040"},
      {CircuitAssignmentMap{MapType::path_1544k, 0x800001}, "01 010080"},
  };
}

Examples services() {
  return {
      {RedirectionInformation{Redirecting::diverted, RedirectingReason::user_busy, 2,
                              RedirectingReason::mobile_not_reachable},
       "13 62",
       "redirecting_ind=3 original_redirection_reason=1 redirection_counter=2 "
       "redirection_reason=6"},
      {RedirectionInformation{.first_octet_only = true}, "03"},
      {CallDiversionInformation{NotificationOption::allowed_with_number,
                                RedirectingReason::unconditional},
       "1a", "call_diversion_information=26"},
      {RedirectionNumberRestriction{restricted}, "01", "presentation_indicator=1"},
      {GenericNotificationIndicator{Notification::remote_hold}, "f9", "notification_indicator=121"},
      {ClosedUserGroupInterlockCode{"0491", 0x1234}, "0491 1234",
       "network_identity=0491 binary_code=4660"},
      {MlppPrecedence{Precedence::flash, LookAheadForBusy::not_allowed, "0491", 0x010203},
       "41 0491 010203",
       "precedence_level=1 look_forward_busy=2 network_identity=0491 mlpp_service_domain=66051"},
      {McidRequestIndicators{true, false}, "01", "mcid_request_indicators=1"},
      {McidResponseIndicators{false, true}, "02", "mcid_response_indicators=2"},
      {FacilityIndicator{Facility::user_to_user_service}, "02"},
      {UserToUserIndicators{.service1 = UserToUserService::requested_essential,
                            .service3 = UserToUserService::requested_not_essential},
       "46", "UUI_req_service1=3 UUI_req_service3=2"},
      {UserToUserIndicators{.response = true,
                            .service2 = UserToUserService::not_provided,
                            .discarded_by_network = true},
       "89", "UUI_res_service2=1 UUI_network_discard_ind=1"},
      {UserToUserInformation{{0x04, 0x41}}, "0441", "user_to_user_info=0441"},
      {DisplayInformation{{0x41}}, "41", "display_information=41"},
      {ChargedPartyIdentification{{0x01}}, "01", "charged_party_identification=01"},
      {ServiceActivation{{0x01}}, "01", "feature_code=1"},
      {CallTransferReference{200}, "c8", "call_transfer_identity=200"},
      {Ccss{true}, "01", "ccss_call_indicator=1"},
      {CcnrPossibleIndicator{true}, "01"},
      {CollectCallRequest{true}, "01", "collect_call_request_indicator=1"},
      {LoopPreventionIndicators{true, LoopResponse::no_loop}, "03",
       "loop_prevention_indicator_type=1 loop_prevention_response_ind=1"},
      {RemoteOperations{.components = hex("a203020101")}, "91 a203020101",
       "remote_operations=91a203020101"},
      {ForwardGvns{{"123"}, {"45"}, {international, NumberingPlan::isdn, "678"}},
       "82 2103 01 54 93 04 7608", "forward_gvns=822103015493047608"},
      {BackwardGvns{TerminatingAccess::switched}, "82", "backward_gvns=130"},
  };
}

// tshark 4.0 reads these point codes high octet first, against Q.763 Figure 50.
Examples network() {
  return {
      {CallReference{0x010203, 0x1234}, "010203 3412", "call_identity=66051"},
      {ConnectionRequest{0x010203, 0x1234, 3, 7}, "010203 3412 03 07",
       "local_reference=66051 protocol_class=3 credit=7"},
      {OriginationIscPointCode{0x1234}, "3412"},
      {SignallingPointCode{0x1234}, "3412"},
      {NetworkSpecificFacility{FacilityNetwork{.plan = 1, .identification = {0x31}}, {0xAA}},
       "02 a1 31 aa", "network_specific_facility=02a131aa"},
      {NetworkSpecificFacility{.facility = {0xAA}}, "00 aa"},
      {ApplicationTransport{.context = ApplicationContext::pss1,
                            .release_call = true,
                            .segmentation_reference = 5,
                            .information = {0, 0}},
       "81 81 40 85 0000",
       "app_context_identifier=1 app_Release_call_indicator=1 app_Send_notification_ind=0 "
       "APM_Sequence_ind=1 APM_slr=5"},
      {NetworkManagementControls{true}, "81", "temporary_alternative_routing_ind=1"},
      {QueryOnReleaseCapability{true}, "81"},
      {CorrelationId{{0x01}}, "01", "correlation_id=01"},
      {ScfId{{0x02}}, "02", "scf_id=02"},
      {CallDiversionTreatmentIndicators{DiversionTreatment::not_allowed}, "82",
       "call_to_be_diverted_ind=2"},
      {CallOfferingTreatmentIndicators{OfferingTreatment::not_allowed}, "81",
       "call_to_be_offered_ind=1"},
      {ConferenceTreatmentIndicators{ConferenceTreatment::reject}, "82",
       "conference_acceptance_ind=2"},
      {UidActionIndicators{true, false}, "81", "uid_action_indicators=129"},
      {UidCapabilityIndicators{false, true}, "82", "uid_capability_indicators=130"},
      {PivotCapability{ReroutingPossible::before_anm, true}, "c2"},
      {RedirectCapability{ReroutingPossible::at_any_time}, "83"},
      {PivotRoutingIndicators{PivotRouting::cancel}, "82"},
      {PivotStatus{ReroutingStatus::acknowledged}, "81"},
      {RedirectStatus{ReroutingStatus::will_not_be_invoked}, "82"},
      {PivotCounter{3}, "03"},
      {RedirectCounter{4}, "04"},
      {PivotRoutingForwardInformation{{{1}, {4, {0x81}}}}, "0100 040181"},
      {PivotRoutingBackwardInformation{{{1, {30}}}}, "01011e"},
      {RedirectForwardInformation{{{3, {0x81, 0x01}}}}, "03028101"},
      {RedirectBackwardInformation{{{3, {0x81}}}}, "030181"},
  };
}

Examples locations() {
  const GeodeticPoint point{true, 0x010203, 0xFF0405};
  return {
      {CallingGeodeticLocation{.presentation = restricted, .points = {point}},
       "07 80 810203 ff0405"},
      {CallingGeodeticLocation{.presentation = Presentation::not_available}, "0b 80"},
      {CallingGeodeticLocation{.shape = Shape::point_with_uncertainty,
                               .points = {point},
                               .radius = 9,
                               .confidence = 95},
       "03 81 810203 ff0405 09 5f"},
      {CallingGeodeticLocation{.shape = Shape::point_with_altitude,
                               .points = {point},
                               .radius = 9,
                               .below_ellipsoid = true,
                               .altitude = 258,
                               .altitude_uncertainty = 7,
                               .confidence = 95},
       "03 82 810203 ff0405 09 8102 07 5f"},
      {CallingGeodeticLocation{.shape = Shape::ellipse,
                               .points = {point},
                               .radius = 9,
                               .minor_radius = 8,
                               .orientation = 170,
                               .confidence = 95},
       "03 83 810203 ff0405 09 08 aa 5f"},
      {CallingGeodeticLocation{.shape = Shape::circle_sector,
                               .points = {point},
                               .radius = 9,
                               .orientation = 170,
                               .included_angle = 30,
                               .confidence = 95},
       "03 84 810203 ff0405 09 aa 1e 5f"},
      {CallingGeodeticLocation{
           .shape = Shape::polygon, .points = {point, {}, point}, .confidence = 95},
       "03 85 03 810203ff0405 000000000000 810203ff0405 5f"},
  };
}

Examples itu_examples() {
  Examples all;
  for (const auto topic :
       {numbers, indicators, bearers_and_circuits, services, network, locations}) {
    for (Example& example : topic()) {
      all.push_back(std::move(example));
    }
  }
  return all;
}

Examples ansi_examples() {
  return {
      {OriginatingLineInformation{62}, "3e", "originating_line_info=62"},
      {ChargeNumber{.digits = "2125550100"}, "03 10 1252551000",
       "charge_number=2125550100 charge_number_nature_of_address_indicator=3"},
      {JurisdictionInformation{"212555"}, "125255", "jurisdiction=212555"},
      {GenericAddress{.type = AddressType::ported_number, .digits = "2125550100"},
       "c0 03 10 1252551000", "generic_number=2125550100 number_qualifier_indicator=192"},
      {GenericName{.presentation = NamePresentation::restricted, .characters = "AB"}, "21 4142",
       "isdn_generic_name_type=1 isdn_generic_name_presentation=1 isdn_generic_name_ia5=AB"},
      {CarrierIdentification{.digits = "0288"}, "22 2088",
       "ansi_isup.type_of_nw_id=2 ansi_isup.nw_id_plan=2 ansi_isup.nw_id=0288"},
      {CarrierIdentification{.digits = "288"}, "21 8208", "ansi_isup.nw_id_plan=1"},
      {CarrierSelectionInformation{CarrierSelection::presubscribed_not_input}, "01"},
  };
}

/// tshark prints some numbers in hex.
std::string in_decimal(const std::string& value) {
  return value.starts_with("0x") ? std::to_string(std::stoul(value, nullptr, 16)) : value;
}

test::TsharkFields expected_fields(const Example& example) {
  test::TsharkFields fields;
  for (const std::string_view pair : split(example.tshark, ' ')) {
    if (const auto sides = split(pair, '='); sides.size() == 2) {
      const std::string field(sides[0]);
      fields[field.find('.') == std::string::npos ? "isup." + field : field] = sides[1];
    }
  }
  return fields;
}

void expect_tshark_agrees(const Variant& variant, const Examples& examples,
                          const std::string& standard) {
  std::vector<Bytes> messages;
  std::set<std::string> names;
  for (const Example& example : examples) {
    messages.push_back(
        *encode(variant, Cic(1), Message(MessageType::anm).add(example.code, example.written)));
    for (const auto& field : expected_fields(example)) {
      names.insert(field.first);
    }
  }
  const auto packets = test::tshark_read("isup", messages, {names.begin(), names.end()},
                                         {"mtp3.standard:" + standard});
  for (std::size_t index = 0; index < examples.size(); ++index) {
    for (const auto& [field, value] : expected_fields(examples[index])) {
      EXPECT_EQ(in_decimal(packets[index].at(field)), value)
          << field << " in " << name(examples[index].code);
    }
  }
}

void expect_octets(const Variant& variant, const Examples& examples) {
  for (const Example& example : examples) {
    SCOPED_TRACE(name(example.code));
    EXPECT_TRUE(example.fits);
    EXPECT_EQ(to_hex(example.written), to_hex(hex(example.octets)));
    const auto read = describe(variant, Message().add(example.code, hex(example.octets))).at(0);
    EXPECT_FALSE(read.malformed);
    ASSERT_FALSE(read.fields.empty());
    EXPECT_NE(read.fields.back().name, "further octets");
  }
}

TEST(Parameter, when_typed_value_is_written_then_it_has_the_octets_of_the_standard) {
  expect_octets(itu(), itu_examples());
  expect_octets(ansi(), ansi_examples());
}

TEST(Parameter, when_q763_defines_it_then_it_has_an_example) {
  std::bitset<256> shown;
  for (const Example& example : itu_examples()) {
    shown[static_cast<std::size_t>(example.code)] = true;
  }
  EXPECT_EQ(shown, itu().parameters);
}

TEST(Parameter, when_members_contradict_the_format_then_it_cannot_be_written) {
  EXPECT_FALSE(encode_parameter(UserServiceInformation{.transfer_rate = TransferRate::multirate}));
  EXPECT_FALSE(encode_parameter(ClosedUserGroupInterlockCode{"049"}));
  EXPECT_FALSE(encode_parameter(SignallingPointCode{0x4000}));
  EXPECT_FALSE(encode_parameter(JurisdictionInformation{"21255"}));
  EXPECT_FALSE(encode_parameter(CarrierIdentification{.digits = "28"}));
  EXPECT_FALSE(encode_parameter(CallingGeodeticLocation{.points = {{}, {}}}));
}

TEST(Tshark, when_it_reads_our_parameters_then_it_finds_the_intended_values) {
  REQUIRE_PROGRAM("tshark");
  Examples examples = itu_examples();
  // tshark 4.0 demands six octets of this parameter, to which Q.763 3.69 gives four or five.
  std::erase_if(examples,
                [](const Example& example) { return example.code == CircuitAssignmentMap::code; });
  expect_tshark_agrees(itu(), examples, "ITU");
  expect_tshark_agrees(ansi(), ansi_examples(), "ANSI");
}

TEST(Tshark, when_it_reads_a_circuit_validation_response_then_it_finds_the_intended_values) {
  REQUIRE_PROGRAM("tshark");
  const auto response = Message(MessageType::cvr)
                            .set(CircuitValidationResponse{ValidationResult::successful})
                            .set(CircuitGroupCharacteristics{
                                GroupCarrier::digital, DoubleSeizingControl::odd_cics,
                                AlarmCarrier::hardware, ContinuityRequirement::per_call});
  const std::vector<std::string> names{"isup.conn_rsp_ind", "isup.cg_carrier_ind",
                                       "isup.cg_char_ind.doubleSeize", "isup.cg_alarm_car_ind",
                                       "isup.cg_alarm_cnt_chk"};
  const auto packets =
      test::tshark_read("isup", {*encode(ansi(), Cic(1), response)}, names, {"mtp3.standard:ANSI"});
  std::string values;
  for (const std::string& field : names) {
    values += in_decimal(packets.at(0).at(field)) + " ";
  }
  EXPECT_EQ(values, "1 2 1 2 3 ");
}

}  // namespace
}  // namespace sipigw::isup
