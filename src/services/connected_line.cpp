#include "sipigw/services/connected_line.hpp"

#include "service.hpp"
#include "sipigw/isup/indicators.hpp"
#include "sipigw/mapping/identity.hpp"
#include "subaddress.hpp"

// COLP and COLR, TIP and TIR (Q.1912.5 B.2).

namespace sipigw::services {
namespace {

constexpr std::string_view from_change = "from-change";

bool has_connected_line(const Context& context) {
  return context.services().connected_line && context.is_itu();
}

bool knows_from_change(const sipmsg::Message& message) {
  return message.headers.lists("Supported", from_change) ||
         message.headers.lists("Require", from_change);
}

/// Those fields of that name, and the privacy that any field asks for.
sipmsg::Headers with_its_privacy(const sipmsg::Message& message, std::string_view name) {
  sipmsg::Headers kept;
  for (const std::string_view value : message.headers.get_all(name)) {
    kept.add(name, value);
  }
  if (const auto privacy = sipmsg::Privacy::of(message.headers).to_string(); !privacy.empty()) {
    kept.add("Privacy", privacy);
  }
  return kept;
}

// B.2.3.3. Privacy that comes without an identity holds for the one that came before.
void note_asserted_identity(const sipmsg::Message& message, Context& context) {
  DialogMemory& dialog = *context.dialog;
  dialog.announces_change = dialog.announces_change || knows_from_change(message);
  if (message.headers.has("P-Asserted-Identity") && context.policy.believes_identities()) {
    dialog.asserted = with_its_privacy(message, "P-Asserted-Identity");
  } else if (const auto privacy = sipmsg::Privacy::of(message.headers);
             privacy.id || privacy.header || (privacy.user && !message.is_request())) {
    dialog.asserted.set("Privacy", "id");
  }
}

/// Whoever answers a diverted call is the party that it was diverted to.
bool hides_diverted_to(const isup::Message& answer, const Context& context) {
  using enum isup::NotificationOption;
  const auto hides = [](const isup::Message& message) {
    const auto information = message.get<isup::CallDiversionInformation>();
    const auto restriction = message.get<isup::RedirectionNumberRestriction>();
    return (information && (information->notification == not_allowed ||
                            information->notification == allowed_without_number)) ||
           (restriction && restriction->value != isup::Presentation::allowed);
  };
  return hides(answer) || hides(context.setup->diversion);
}

void restrict_connected_numbers(isup::Message& answer) {
  const auto restricted = [](auto number) {
    if (number.presentation == isup::Presentation::allowed) {
      number.presentation = isup::Presentation::restricted;
    }
    return number;
  };
  if (const auto connected = answer.get<isup::ConnectedNumber>()) {
    answer.set(restricted(*connected));
  }
  if (const auto additional =
          generic_number_in(answer, isup::NumberQualifier::additional_connected)) {
    answer.set(restricted(*additional));
  }
}

/// The answer as the neighbour may see it.
isup::Message visible_part(isup::Message answer, const Context& context) {
  if (hides_diverted_to(answer, context)) {
    restrict_connected_numbers(answer);
  }
  return context.policy.shows_withheld_numbers()
             ? answer
             : mapping::without_withheld_numbers(answer, *context.trunk.variant);
}

// Tables B.2-2 and B.2-3
void add_connected_number(const isup::Message& answer, sipmsg::Headers& headers,
                          sipmsg::Privacy privacy, const Context& context) {
  const auto connected = answer.get<isup::ConnectedNumber>();
  const bool is_available =
      connected && connected->presentation != isup::Presentation::not_available;
  if (const auto number = number_of(connected, context);
      is_available && number && mapping::is_identity(*number, context.trunk)) {
    headers.add(
        "P-Asserted-Identity",
        sipmsg::NameAddress{.uri = uri_for(*number, NumberRole::connected, context)}.to_string());
  }
  privacy.id = is_available && connected->presentation != isup::Presentation::allowed;
  if (const std::string values = privacy.to_string(); !values.empty()) {
    headers.add("Privacy", values);
  }
}

MaybeRefusal ask_exchange_for_line(const sipmsg::Message& invite,
                                   const mapping::Content& /*content*/, isup::Message& iam,
                                   Context& context) {
  using enum mapping::ConnectedLineRequest;
  const auto request = context.services().connected_line_request;
  if (has_connected_line(context) &&
      (request == always || (request == with_from_change && knows_from_change(invite)))) {
    auto indicators = iam.get<isup::OptionalForwardCallIndicators>().value_or(
        isup::OptionalForwardCallIndicators{});
    indicators.connected_line_identity_requested = true;
    iam.set(indicators);
  }
  return std::nullopt;
}

// Table B.2-7
MaybeRefusal ask_peer_for_line(const isup::Message& iam, sipmsg::Message& invite,
                               Context& context) {
  const auto indicators = iam.get<isup::OptionalForwardCallIndicators>();
  if (has_connected_line(context) && indicators && indicators->connected_line_identity_requested) {
    context.setup->wants_connected_line = true;
    context.setup->addressed = identity_in(invite.headers, "To", NumberRole::generic, context);
    add_option_tag(invite, from_change);
  }
  return std::nullopt;
}

void show_connected_line(const isup::Message& answer, sipmsg::Message& response, Context& context) {
  if (has_connected_line(context) &&
      (answer.has<isup::ConnectedNumber>() || answer.has<isup::GenericNumber>())) {
    const isup::Message visible = visible_part(answer, context);
    add_connected_number(visible, response.headers, {}, context);
    if (number_of(generic_number_in(visible, isup::NumberQualifier::additional_connected),
                  context)) {
      add_option_tag(response, from_change);
    }
  }
}

}  // namespace

const Service connected_line{
    .to_iam = ask_exchange_for_line,
    .to_invite = ask_peer_for_line,
    .to_progress = [](const sipmsg::Message& response, isup::Message& /*additions*/,
                      Context& context) { note_asserted_identity(response, context); },
    .to_success = show_connected_line,
    .to_answer =
        [](const sipmsg::Message& response, isup::Message& answer, Context& context) {
          note_asserted_identity(response, context);
          set_connected_identity(answer, context);
        }};

bool expects_identity_change(const Context& context) {
  return context.setup->wants_connected_line && context.dialog->announces_change &&
         context.dialog->changed.empty();
}

bool note_identity_change(const sipmsg::Message& request, Context& context) {
  const auto from = identity_in(request.headers, "From", NumberRole::generic, context);
  if (!context.setup->wants_connected_line || !from || from == context.setup->called ||
      from == context.setup->addressed) {
    return false;
  }
  note_asserted_identity(request, context);
  context.dialog->changed = with_its_privacy(request, "From");
  return true;
}

// Tables B.2-6 and B.2-9
void set_connected_identity(isup::Message& answer, Context& context) {
  const DialogMemory& dialog = *context.dialog;
  const auto privacy = sipmsg::Privacy::of(dialog.asserted);
  const bool is_restricted = privacy.id || privacy.header || privacy.user;
  if (context.setup->wants_connected_line || !is_restricted) {
    set_connected_subaddress(dialog.asserted, answer, context);
  }
  if (!context.setup->wants_connected_line) {
    return;
  }
  if (const auto number =
          identity_in(dialog.asserted, "P-Asserted-Identity", NumberRole::connected, context)) {
    answer.set(with_number(isup::ConnectedNumber{.presentation = presentation_for(is_restricted)},
                           *number, context));
  } else {
    answer.set(isup::ConnectedNumber{.nature = isup::NatureOfAddress::none,
                                     .plan = isup::NumberingPlan::none,
                                     .presentation = isup::Presentation::not_available});
  }
  if (const auto number = identity_in(dialog.changed, "From", NumberRole::generic, context)) {
    answer.set(with_number(
        isup::GenericNumber{
            .qualifier = isup::NumberQualifier::additional_connected,
            .presentation = presentation_for(sipmsg::Privacy::of(dialog.changed).user)},
        *number, context));
  }
}

// Table B.2-4
std::optional<sipmsg::Headers> identity_change_for(const isup::Message& answer,
                                                   const sipmsg::Message& invite,
                                                   Context& context) {
  if (context.policy.encapsulates() || !has_connected_line(context) || !knows_from_change(invite)) {
    return std::nullopt;
  }
  const isup::Message visible = visible_part(answer, context);
  const auto additional = generic_number_in(visible, isup::NumberQualifier::additional_connected);
  const auto number = number_of(additional, context);
  if (!number) {
    return std::nullopt;
  }
  sipmsg::Headers headers{
      {"From",
       sipmsg::NameAddress{.uri = uri_for(*number, NumberRole::generic, context)}.to_string()}};
  if (const auto callers = addresses_in(invite.headers, "P-Asserted-Identity");
      !callers.empty() && context.policy.believes_identities() &&
      context.policy.shows_withheld_numbers()) {
    headers.add("To", sipmsg::NameAddress{.uri = callers.front().uri}.to_string());
  }
  add_connected_number(visible, headers,
                       {.user = additional->presentation != isup::Presentation::allowed}, context);
  add_connected_subaddress(visible, headers, context);
  return headers;
}

}  // namespace sipigw::services
