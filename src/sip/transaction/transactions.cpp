#include "sipigw/sip/transactions.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "admission.hpp"
#include "client.hpp"
#include "server.hpp"
#include "sipigw/base/fault_log.hpp"
#include "sipigw/base/text.hpp"

namespace sipigw::sip {
namespace {

/// Beyond either, only existing and urgent calls are served; beyond twice the second, none is.
constexpr std::size_t max_open_transactions = 200'000;
constexpr std::size_t max_transactions_in_memory = 1'000'000;

/// Line ends, NULs, or STUN (RFC 5626 3.5), which has its magic cookie after four octets.
bool is_keep_alive(std::string_view text) {
  using namespace std::string_view_literals;
  constexpr std::size_t stun_header_size = 20;
  return text.find_first_not_of("\r\n\0"sv) == std::string_view::npos ||
         (text.size() >= stun_header_size && text.substr(4).starts_with("\x21\x12\xa4\x42"));
}

/// With the cause as its phrase (RFC 3261 21.4.1), less any quotation of the message.
Message refusal_for(Status status, std::string_view cause) {
  Message response = Message::response(status);
  if (status == Status::bad_request) {
    response.phrase = printable(cause.substr(0, cause.find(':')));
  }
  return response;
}

}  // namespace

struct Transactions::Parts {
  Parts(const Settings& settings, Ports ports)
      : user_load(std::move(ports.load)),
        malformed(ports.log, ports.timers.clock(), "malformed SIP message"),
        strangers(ports.log, ports.timers.clock(), "refused SIP request"),
        wire(ports.transport, ports.timers.clock()),
        admission(settings, ports.timers.clock()),
        servers(wire, ports.timers, {settings.t1, settings.t2, settings.t4}, ports.random),
        clients(wire, ports.timers, {settings.t1, settings.t2, settings.t4}, ports.random,
                ports.log) {
    clients.set_udp_mtu(settings.udp_mtu);
  }

  Load load() const {
    Load load = user_load ? user_load() : Load{};
    const std::size_t in_memory = servers.size() + clients.size();
    if (in_memory >= 2 * max_transactions_in_memory) {
      load.queue = Load::Queue::overflowing;
    } else if (in_memory >= max_transactions_in_memory ||
               servers.open_count() >= max_open_transactions) {
      load.queue = std::max(load.queue, Load::Queue::full);
    }
    return load;
  }

  void take_malformed(const Incoming& incoming, Status status, std::string_view cause) {
    malformed.report(incoming.source().to_string(), cause);
    if (incoming.reading_fault == sipmsg::Reading::Fault::not_sip) {
      return;
    }
    if (incoming.message.is_request()) {
      return wire.refuse(incoming, refusal_for(status, cause));
    }
    wire.show(incoming);
    // A better copy of any other may follow, but this one was sent as it was meant.
    if (incoming.reading_fault == sipmsg::Reading::Fault::too_many_headers &&
        is_final(incoming.message.status)) {
      clients.give_up(incoming);
    }
  }

  void take_response(const Incoming& response) {
    const Status status = response.message.status;
    wire.show(response);
    if (!is_final(status) && load().queue == Load::Queue::overflowing) {
      return;
    }
    if (!clients.receive(response) && response.method == Method::invite && is_success(status) &&
        response.origin.standing != Origin::Standing::stranger &&
        load().queue == Load::Queue::has_room) {
      user->on_stray_answer(response.message);
    }
  }

  void take_request(const Incoming& request) {
    if (servers.absorb(request)) {
      return;
    }
    const bool is_stranger = request.origin.standing == Origin::Standing::stranger;
    if (request.method == Method::ack) {
      wire.show(request);
      if (!is_stranger && admission.is_of_a_dialog(request) &&
          load().queue == Load::Queue::has_room) {
        user->on_stray_ack(request.message);
      }
    } else if (is_stranger) {
      strangers.report(
          request.source().to_string(),
          fmt::format("{:.20} from an address of no peer", request.message.method_text));
      wire.refuse(request, Message::response(Status::forbidden));
    } else if (request.method == Method::cancel) {
      wire.refuse(request, Message::response(Status::call_does_not_exist));
    } else if (servers.is_merged(request)) {
      wire.refuse(request, Message::response(Status::loop_detected));
    } else if (request.origin.standing == Origin::Standing::peer_at_leaving_listener &&
               request.to_tag.empty()) {
      wire.refuse(request, Message::response(Status::service_unavailable));
    } else if (!admission.admits(request, load())) {
      shed(request);
    } else {
      begin(request);
    }
  }

  void shed(const Incoming& request) {
    ++overload;
    Message refusal = Message::response(Status::service_unavailable);
    if (admission.is_of_a_dialog(request)) {
      if (!is_reliable(request.source().transport)) {
        return;  // Its next copy may find room.
      }
      refusal.headers.add("Retry-After", "1");
    }
    wire.refuse(request, refusal);
  }

  /// From and To are read only now, so that a request that is shed does not cost that.
  void begin(const Incoming& request) {
    // A BYE needs only its tags, and its sender ends the call whatever we answer.
    const bool needs_addresses = request.method != Method::bye || request.to_tag.empty();
    for (const char* const name : {"From", "To"}) {
      if (needs_addresses &&
          !sipmsg::NameAddress::parse(request.message.headers.get(name).value_or(""))) {
        return take_malformed(request, Status::bad_request, fmt::format("bad {} header", name));
      }
    }
    if (const Flow back = request.way_back();
        back.connection != ConnectionId{} && request.via.value().parameters.has("alias")) {
      wire.transport().note_alias(back.connection, back.remote.endpoint.port);
    }
    servers.begin(request);
  }

  std::function<Load()> user_load;
  sipmsg::TransactionUser* user = nullptr;
  FaultLog malformed;
  FaultLog strangers;
  std::uint64_t overload = 0;
  bool is_stopped = false;
  Wire wire;
  Admission admission;
  ServerTransactions servers;
  ClientTransactions clients;
};

Transactions::Transactions(const Settings& settings, Ports ports)
    : parts_(std::make_unique<Parts>(settings, std::move(ports))) {}

Transactions::~Transactions() = default;

void Transactions::on_message(const Origin& origin, std::string_view text) {
  const bool ends_a_refusal = text.starts_with("ACK ") && !parts_->wire.shows_refusals() &&
                              text.find(Wire::refusal_mark) != std::string_view::npos;
  if (is_keep_alive(text) || ends_a_refusal || parts_->is_stopped) {
    return;
  }
  const Incoming incoming(origin, text);
  if (!incoming.fault.empty()) {
    const bool is_of_another_version = incoming.reading_fault == sipmsg::Reading::Fault::version;
    parts_->take_malformed(
        incoming, is_of_another_version ? Status::version_not_supported : Status::bad_request,
        incoming.fault);
  } else if (incoming.message.is_request()) {
    parts_->take_request(incoming);
  } else {
    parts_->take_response(incoming);
  }
}

void Transactions::on_unframed(const Origin& origin, std::string_view head, Status refusal,
                               std::string_view cause) {
  parts_->take_malformed(Incoming(origin, head), refusal, cause);
}

void Transactions::on_lost(const Flow& flow, Loss loss) {
  if (parts_->is_stopped) {
    return;
  }
  parts_->servers.on_lost(flow.connection, loss);
  parts_->clients.on_lost(flow, loss);
}

void Transactions::set_user(sipmsg::TransactionUser& user) {
  parts_->user = &user;
  parts_->servers.set_user(user);
  parts_->clients.set_user(user);
}

void Transactions::set_locator(Locator* locator) {
  parts_->clients.set_locator(locator);
}

void Transactions::set_tap(Tap tap) {
  parts_->wire.set_tap(std::move(tap));
}

void Transactions::set_udp_mtu(std::optional<std::size_t> mtu) {
  parts_->clients.set_udp_mtu(mtu);
}

Counters Transactions::counters() const {
  return {.malformed = parts_->malformed.count(),
          .unknown_source = parts_->strangers.count(),
          .overload = parts_->overload,
          .open_server_transactions = parts_->servers.open_count(),
          .open_client_transactions = parts_->clients.open_count(),
          .transactions_in_memory = parts_->servers.size() + parts_->clients.size(),
          .unanswered_endings = parts_->clients.unanswered_endings()};
}

void Transactions::stop() {
  parts_->is_stopped = true;
  parts_->servers.refuse_open_invites();
}

void Transactions::respond(sipmsg::ServerTransactionId id, Message response) {
  parts_->servers.respond(id, std::move(response));
}

sipmsg::ClientTransactionId Transactions::send_request(Message request,
                                                       const TransportAddress& next_hop,
                                                       sipmsg::Owner owner) {
  return route_request(std::move(request), {.address = next_hop}, owner);
}

void Transactions::send_ack(Message ack, const TransportAddress& next_hop) {
  route_ack(std::move(ack), {.address = next_hop});
}

sipmsg::ClientTransactionId Transactions::route_request(Message request,
                                                        const sipmsg::NextHops& hops,
                                                        sipmsg::Owner owner) {
  return parts_->clients.send_request(std::move(request), hops, owner);
}

void Transactions::route_ack(Message ack, const sipmsg::NextHops& hops) {
  parts_->clients.send_ack(std::move(ack), hops);
}

void Transactions::cancel(sipmsg::ClientTransactionId id, sipmsg::Headers headers) {
  parts_->clients.cancel(id, std::move(headers));
}

bool Transactions::repeat_answer(const Message& response, const TransportAddress& destination) {
  const auto local = local_address(destination);
  if (local) {
    parts_->wire.send({.remote = destination, .local = local->endpoint}, to_string(response),
                      Transport::Purpose::ack_or_response, response.call_id());
  }
  return local.has_value();
}

std::optional<TransportAddress> Transactions::local_address(
    const TransportAddress& next_hop) const {
  return parts_->wire.transport().local_address(next_hop);
}

}  // namespace sipigw::sip
