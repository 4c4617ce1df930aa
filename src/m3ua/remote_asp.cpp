#include "remote_asp.hpp"

namespace sipigw::m3ua {

RemoteAsp::RemoteAsp(SignallingPoint& point, std::unique_ptr<Association> association,
                     Observer& observer)
    : Link(point, association->peer_name()), observer_(observer) {
  adopt(std::move(association));
  set_state(LinkState::connected);
  Link::on_connected();
}

void RemoteAsp::notify(NotifyStatus status, std::optional<AspIdentifier> about) {
  if (state() == LinkState::inactive || is_active()) {
    send({.type = MessageType::ntfy,
          .status = status,
          .asp_identifier = about,
          .routing_contexts = point().routing_contexts()});
  }
}

void RemoteAsp::yield_to(const RemoteAsp& alternate) {
  set_state(LinkState::inactive);
  notify(NotifyStatus::alternate_asp_active, alternate.identifier_);
}

void RemoteAsp::enter(LinkState next) {
  if (const LinkState before = state(); next != before) {
    set_state(next);
    observer_.on_state_change(*this, before);
  }
}

void RemoteAsp::on_lost(std::string_view cause) {
  if (state() != LinkState::connected) {  // anyone who can connect could otherwise fill the log
    note_problem(cause);
  }
  enter(LinkState::down);
}

Link::Verdict RemoteAsp::handle(const Message& message) {
  if (message.type == MessageType::aspup) {
    return on_aspup(message);
  }
  if (message.type == MessageType::aspdn) {
    send({.type = MessageType::aspdn_ack});
    enter(LinkState::connected);
    return {};
  }
  if (state() == LinkState::connected) {
    return unexpected(message);
  }
  switch (message.type) {
    case MessageType::aspac:
    case MessageType::aspia:
      return on_traffic_maintenance(message);
    case MessageType::scon:
      point().report_status(message);
      return {};
    case MessageType::daud:
      return Fault{ErrorCode::destination_status_unknown, "destinations are not audited here"};
    default:
      return unexpected(message);
  }
}

// RFC 4666 4.3.4.1
Link::Verdict RemoteAsp::on_aspup(const Message& message) {
  Verdict verdict = is_active() ? Verdict(unexpected(message)) : std::nullopt;
  identifier_ = message.asp_identifier;
  send({.type = MessageType::aspup_ack});
  enter(LinkState::inactive);
  return verdict;
}

// RFC 4666 4.3.4.3, 4.3.4.4
Link::Verdict RemoteAsp::on_traffic_maintenance(const Message& message) {
  const NetworkSettings& settings = point().settings;
  if (message.traffic_mode.value_or(settings.traffic_mode) != settings.traffic_mode) {
    return Fault{ErrorCode::unsupported_traffic_mode,
                 fmt::format("{} asks for a traffic mode that is not ours", summary(message))};
  }
  const bool activate = message.type == MessageType::aspac;
  const bool names_ours = settings.routing_context && !message.routing_contexts.empty();
  send({.type = activate ? MessageType::aspac_ack : MessageType::aspia_ack,
        .traffic_mode = message.traffic_mode,
        .routing_contexts = names_ours ? point().routing_contexts() : message.routing_contexts});
  enter(activate ? LinkState::active : LinkState::inactive);
  return {};
}

}  // namespace sipigw::m3ua
