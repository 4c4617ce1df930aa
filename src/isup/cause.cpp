#include "sipigw/isup/cause.hpp"

#include "fields.hpp"
#include "name_table.hpp"

namespace sipigw::isup {
namespace {

constexpr NameTable<Cause> cause_names(
    "unknown",
    {
        {Cause::unallocated_number, "unallocated number"},
        {Cause::no_route_to_transit_network, "no route to specified transit network"},
        {Cause::no_route_to_destination, "no route to destination"},
        {Cause::send_special_information_tone, "send special information tone"},
        {Cause::misdialled_trunk_prefix, "misdialled trunk prefix"},
        {Cause::channel_unacceptable, "channel unacceptable"},
        {Cause::call_awarded, "call awarded and being delivered in an established channel"},
        {Cause::preemption, "preemption"},
        {Cause::preemption_circuit_reserved, "preemption, circuit reserved for reuse"},
        {Cause::call_completed_elsewhere, "call completed elsewhere"},
        {Cause::ported_number, "query on release: ported number"},
        {Cause::normal_call_clearing, "normal call clearing"},
        {Cause::user_busy, "user busy"},
        {Cause::no_user_responding, "no user responding"},
        {Cause::no_answer, "no answer from user"},
        {Cause::subscriber_absent, "subscriber absent"},
        {Cause::call_rejected, "call rejected"},
        {Cause::number_changed, "number changed"},
        {Cause::redirection_to_new_destination, "redirection to new destination"},
        {Cause::rejected_due_to_feature, "call rejected due to feature at the destination"},
        {Cause::exchange_routing_error, "exchange routing error"},
        {Cause::non_selected_user_clearing, "non-selected user clearing"},
        {Cause::destination_out_of_order, "destination out of order"},
        {Cause::invalid_number_format, "invalid number format (address incomplete)"},
        {Cause::facility_rejected, "facility rejected"},
        {Cause::response_to_status_enquiry, "response to status enquiry"},
        {Cause::normal_unspecified, "normal, unspecified"},
        {Cause::no_circuit_available, "no circuit/channel available"},
        {Cause::network_out_of_order, "network out of order"},
        {Cause::frame_mode_connection_out_of_service,
         "permanent frame mode connection out of service"},
        {Cause::frame_mode_connection_operational, "permanent frame mode connection operational"},
        {Cause::temporary_failure, "temporary failure"},
        {Cause::switching_equipment_congestion, "switching equipment congestion"},
        {Cause::access_information_discarded, "access information discarded"},
        {Cause::requested_circuit_not_available, "requested circuit/channel not available"},
        {Cause::precedence_call_blocked, "precedence call blocked"},
        {Cause::resource_unavailable, "resource unavailable, unspecified"},
        {Cause::quality_of_service_not_available, "quality of service not available"},
        {Cause::facility_not_subscribed, "requested facility not subscribed"},
        {Cause::outgoing_calls_barred_within_cug, "outgoing calls barred within CUG"},
        {Cause::incoming_calls_barred_within_cug, "incoming calls barred within CUG"},
        {Cause::bearer_capability_not_authorized, "bearer capability not authorized"},
        {Cause::bearer_capability_not_available, "bearer capability not presently available"},
        {Cause::inconsistent_outgoing_access,
         "inconsistency in designated outgoing access information and subscriber class"},
        {Cause::service_not_available, "service or option not available, unspecified"},
        {Cause::bearer_capability_not_implemented, "bearer capability not implemented"},
        {Cause::channel_type_not_implemented, "channel type not implemented"},
        {Cause::facility_not_implemented, "requested facility not implemented"},
        {Cause::only_restricted_digital_available,
         "only restricted digital information bearer capability is available"},
        {Cause::service_not_implemented, "service or option not implemented, unspecified"},
        {Cause::invalid_call_reference, "invalid call reference value"},
        {Cause::channel_does_not_exist, "identified channel does not exist"},
        {Cause::call_identity_does_not_exist,
         "a suspended call exists, but this call identity does not"},
        {Cause::call_identity_in_use, "call identity in use"},
        {Cause::no_call_suspended, "no call suspended"},
        {Cause::call_identity_cleared, "call with the requested call identity has been cleared"},
        {Cause::user_not_member_of_cug, "user not member of CUG"},
        {Cause::incompatible_destination, "incompatible destination"},
        {Cause::non_existent_cug, "non-existent CUG"},
        {Cause::invalid_transit_network_selection, "invalid transit network selection"},
        {Cause::invalid_message, "invalid message, unspecified"},
        {Cause::mandatory_element_missing, "mandatory information element is missing"},
        {Cause::message_type_not_implemented, "message type non-existent or not implemented"},
        {Cause::message_not_compatible_or_not_implemented,
         "message not compatible with call state, or message type non-existent or not implemented"},
        {Cause::parameter_not_implemented,
         "information element/parameter non-existent or not implemented"},
        {Cause::invalid_element_contents, "invalid information element contents"},
        {Cause::message_not_compatible_with_call_state, "message not compatible with call state"},
        {Cause::recovery_on_timer_expiry, "recovery on timer expiry"},
        {Cause::parameter_passed_on, "parameter non-existent or not implemented, passed on"},
        {Cause::message_with_unrecognized_parameter_discarded,
         "message with unrecognized parameter, discarded"},
        {Cause::protocol_error, "protocol error, unspecified"},
        {Cause::interworking, "interworking, unspecified"},
    });

constexpr NameTable<Location> location_names(
    "unknown", {
                   {Location::user, "user"},
                   {Location::local_private_network, "private network serving the local user"},
                   {Location::local_public_network, "public network serving the local user"},
                   {Location::transit_network, "transit network"},
                   {Location::remote_public_network, "public network serving the remote user"},
                   {Location::remote_private_network, "private network serving the remote user"},
                   {Location::international_network, "international network"},
                   {Location::beyond_interworking_point, "network beyond the interworking point"},
               });

}  // namespace

std::string_view name(Cause cause) {
  return cause_names[cause];
}

std::string_view name(Location location) {
  return location_names[location];
}

void CauseIndicators::layout(Fields& fields) {
  // Some exchanges leave the extension bit clear although only the cause value follows.
  const bool has_octet_1a =
      fields.present(recommendation, fields.next_is_continued() && fields.unread().size() > 2);
  fields.octet({{0x0F, "location", location, meaning_by_name<Location>},
                {0x60, "coding standard", coding_standard, coding_standards}},
               has_octet_1a ? Extension::more : Extension::last);
  fields.optional_octet({0x7F, "recommendation"}, recommendation, Extension::last);
  fields.octet({{0x7F, "cause", cause, meaning_by_name<Cause>}}, Extension::last);
  fields.octets("diagnostics", diagnostics);
}

}  // namespace sipigw::isup
