#include "link.hpp"

#include <netinet/in.h>
#include <netinet/sctp.h>
#include <sys/epoll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>

namespace sipigw::osmocom {
namespace {

using m3ua::LinkState;
using m3ua::MessageType;

constexpr unsigned events_per_batch = 64;
constexpr unsigned long m3ua_protocol_id = 3;

void set_addresses(osmo_ss7_asp& asp, osmo_ss7_asp_peer& end, const IpAddress& first,
                   const std::vector<IpAddress>& more) {
  osmo_ss7_asp_peer_add_host(&end, &asp, first.to_string().c_str());
  for (const IpAddress& address : more) {
    osmo_ss7_asp_peer_add_host(&end, &asp, address.to_string().c_str());
  }
}

osmo_ss7_asp* create_asp(osmo_ss7_as& server, const LinkSettings& settings) {
  const net::M3uaConnectSettings& connection = settings.connection;
  const IpAddress any = connection.remote.address.is_v6() ? *IpAddress::parse("::") : IpAddress{};
  const Endpoint local = connection.local.value_or(Endpoint{any});
  osmo_ss7_asp* const asp =
      osmo_ss7_asp_find_or_create(server.inst, settings.name.c_str(), connection.remote.port,
                                  local.port, OSMO_SS7_ASP_PROT_M3UA);
  set_addresses(*asp, asp->cfg.remote, connection.remote.address, connection.more_remote);
  set_addresses(*asp, asp->cfg.local, local.address, connection.more_local);
  asp->cfg.is_server = false;
  asp->cfg.role = OSMO_SS7_ASP_ROLE_ASP;
  // Or else it takes a missing NTFY as the cue to register a routing key.
  asp->cfg.quirks = OSMO_SS7_ASP_QUIRK_NO_NOTIFY;
  osmo_ss7_as_add_asp(&server, settings.name.c_str());
  return asp;
}

}  // namespace

Link::Link(Context& context, osmo_ss7_as& server, const LinkSettings& settings,
           net::Descriptor poller)
    : context_(context),
      asp_(create_asp(server, settings)),
      status_{.name = settings.name,
              .since = context.loop.clock().now(),
              .routing_context = context.settings.routing_context},
      routes_(context.settings, context.users, context.loop.clock()),
      handed_over_(*rate_ctr_get_by_name(asp_->ctrg, "tx:packets:total")),
      poller_(std::move(poller)),
      watch_(context.loop, poller_.number()) {
  watch_.on_readable([this] { serve(); });
}

Link::~Link() {
  // The library would free its layer manager with a timer still running.
  asp_->lm = nullptr;
  if (asp_->lm_priv != nullptr) {
    osmo_fsm_inst_term(static_cast<osmo_fsm_inst*>(asp_->lm_priv), OSMO_FSM_TERM_REQUEST, nullptr);
  }
  osmo_ss7_asp_destroy(asp_);
}

void Link::restart() {
  if (asp_->client != nullptr) {
    osmo_stream_cli_close(asp_->client);
  }
  osmo_ss7_asp_use_default_lm(asp_, LOGL_DEBUG);
  osmo_ss7_asp_restart(asp_);
}

void Link::look() {
  // After a failed write the library connects again, but believes that the ASP is still active.
  if (asp_->client == nullptr ||
      (osmo_ss7_asp_active(asp_) && !osmo_stream_cli_is_connected(asp_->client))) {
    restart();
  }
  follow_state();
  if (is_demoted_ && !is_overridden_) {
    restart();
    follow_state();
    status_.last_problem = status_.problem = "the peer took the ASP down or made it inactive";
  }
  follow_socket();
}

LinkState Link::state_in_library() const {
  if (osmo_stream_cli_is_connected(asp_->client)) {
    return osmo_ss7_asp_active(asp_) ? LinkState::active : LinkState::connected;
  }
  return osmo_stream_cli_get_ofd(asp_->client)->fd >= 0 ? LinkState::connecting : LinkState::down;
}

void Link::follow_state() {
  const LinkState state = state_in_library();
  const LinkState before = std::exchange(status_.state, state);
  if (state == before) {
    return;
  }
  status_.since = context_.loop.clock().now();
  is_demoted_ = before == LinkState::active && state == LinkState::connected;
  is_overridden_ = is_overridden_ && is_demoted_;
  if (state != LinkState::active) {
    routes_.clear();  // RFC 4666 4.5.1: what came ahead of ASPAC ACK holds
  }
  if (state < before && state < LinkState::connected) {
    ++status_.counters.failures;
    is_skipping_ = false;
    status_.last_problem = status_.problem =
        before == LinkState::connecting
            ? "cannot connect; check the address, and that the peer is running"
            : "the association has ended";
  }
  if (state == LinkState::active) {
    status_.problem.clear();
    context_.log.info("link {} of {} is active", status_.name, context_.settings.name);
  } else if (before == LinkState::active) {
    context_.log.warning("link {} of {} is no longer active", status_.name, context_.settings.name);
  }
}

void Link::follow_socket() {
  const osmo_fd& socket = *osmo_stream_cli_get_ofd(asp_->client);
  const bool has_output = (socket.when & OSMO_FD_WRITE) != 0;
  if (!has_output) {
    written_ = handed_over_.current;
  }
  epoll_event interest{.events = EPOLLIN | (has_output ? EPOLLOUT : 0U)};
  if (socket.fd >= 0 && epoll_ctl(poller_.number(), EPOLL_CTL_MOD, socket.fd, &interest) != 0) {
    epoll_ctl(poller_.number(), EPOLL_CTL_ADD, socket.fd, &interest);
  }
}

// RFC 4666 4.3.4.3, 4.3.4.5
void Link::follow_notification(m3ua::NotifyStatus status) {
  if (status == m3ua::NotifyStatus::alternate_asp_active) {
    is_overridden_ = true;
    status_.last_problem = status_.problem = "another ASP has taken over";
  } else if (m3ua::calls_for_an_asp(status)) {
    is_overridden_ = false;
  }
}

m3ua::RouteState Link::route_to(m3ua::PointCode remote) const {
  return status_.state == LinkState::active ? routes_.state_of(remote)
                                            : m3ua::RouteState::unavailable;
}

bool Link::admit(ByteView payload) {
  const bool fits = payload.size() <= max_payload_size && queued() < max_queued;
  ++(fits ? status_.counters.data_sent : status_.counters.data_discarded);
  return fits;
}

void Link::serve() {
  epoll_event event{};
  unsigned count = 0;
  for (; count < events_per_batch && epoll_wait(poller_.number(), &event, 1, 0) == 1; ++count) {
    osmo_fd& socket = *osmo_stream_cli_get_ofd(asp_->client);
    if (!osmo_stream_cli_is_connected(asp_->client)) {
      socket.cb(&socket, OSMO_FD_WRITE);  // connecting has succeeded or failed
    } else {
      if ((event.events & ~EPOLLOUT) != 0 && screen(socket.fd)) {
        socket.cb(&socket, OSMO_FD_READ);
      }
      if ((event.events & EPOLLOUT) != 0 && osmo_stream_cli_is_connected(asp_->client)) {
        written_ += queued() > 0 ? 1U : 0U;
        socket.cb(&socket, OSMO_FD_WRITE);
      }
    }
    const LinkState before = status_.state;
    look();
    if (status_.state != before) {
      context_.users.report_reachability();
    }
  }
  context_.loop.note_backlog(this, count == events_per_batch);
  context_.look_soon();
}

/// Whether the library is to read what is next on the socket. If not, that has been taken off.
bool Link::screen(int socket) {
  std::array<std::uint8_t, max_message_size> buffer;
  iovec data{buffer.data(), buffer.size()};
  msghdr header{.msg_iov = &data, .msg_iovlen = 1};
  const ssize_t count = recvmsg(socket, &header, MSG_PEEK | MSG_DONTWAIT);
  if (count <= 0 || (header.msg_flags & MSG_NOTIFICATION) != 0) {
    return count >= 0 || errno != EAGAIN;
  }
  const ByteView octets = ByteView(buffer).first(static_cast<std::size_t>(count));
  const bool ends_message = (header.msg_flags & MSG_EOR) != 0;
  if (!std::exchange(is_skipping_, !ends_message)) {
    if (!ends_message) {
      refuse(octets, {m3ua::ErrorCode::protocol_error,
                      fmt::format("the stack osmocom takes no message of more than {} octets",
                                  max_message_size)});
    } else if (is_for_library(octets) && has_room_for_answer()) {
      return true;
    }
  }
  recv(socket, buffer.data(), octets.size(), MSG_DONTWAIT);
  return false;
}

bool Link::has_room_for_answer() {
  if (queued() < max_queued + max_answers) {
    return true;
  }
  ++status_.counters.bad_messages;
  context_.bad_messages.report(status_.name, "discarded, as the peer does not read our answers");
  return false;
}

bool Link::is_for_library(ByteView octets) {
  const auto message = m3ua::decode(octets);
  if (!message) {
    refuse(octets, message.error());
    return false;
  }
  switch (message->type) {
    case MessageType::data:
      // It loses the network indicator, and would send DATA for another point code back out.
      ++status_.counters.data_received;
      return context_.users.addressee(*message->protocol_data, status_.name) != nullptr;
    case MessageType::duna:
    case MessageType::dava:
    case MessageType::drst:
      routes_.learn(*message);
      context_.users.report_reachability();
      return false;
    case MessageType::scon:
      routes_.learn(*message);
      [[fallthrough]];
    case MessageType::dupu:
      context_.users.report_status(*message);
      return false;
    case MessageType::err:
      ++status_.counters.errors_received;
      status_.last_problem = "the peer says " + summary(*message);
      if (status_.state != LinkState::active) {
        status_.problem = status_.last_problem;
      }
      return true;
    case MessageType::ntfy:
      follow_notification(*message->status);
      return true;
    case MessageType::beat:
    case MessageType::beat_ack:
    case MessageType::aspup_ack:
    case MessageType::aspdn_ack:
    case MessageType::aspac_ack:
    case MessageType::aspia_ack:
      return true;
    default:
      refuse(octets,
             {m3ua::ErrorCode::unexpected_message, summary(*message) + " is not for an ASP"});
      return false;
  }
}

void Link::refuse(ByteView octets, const m3ua::Fault& fault) {
  ++status_.counters.bad_messages;
  context_.bad_messages.report(status_.name, fault.cause);
  const auto error = m3ua::refusal_of(octets, fault.code, {});
  if (!error || queued() >= max_queued) {
    return;
  }
  const Bytes encoded = encode(*error);
  msgb* const buffer = msgb_alloc(max_message_size, "ERR");
  std::ranges::copy(encoded, msgb_put(buffer, static_cast<unsigned>(encoded.size())));
  msgb_sctp_ppid(buffer) = m3ua_protocol_id;
  osmo_ss7_asp_send(asp_, buffer);
}

}  // namespace sipigw::osmocom
