#include "sipigw/sip/edge.hpp"

#include <pthread.h>

#include <csignal>
#include <future>
#include <thread>
#include <utility>

#include "crossing.hpp"
#include "derived_messages.hpp"
#include "listeners.hpp"
#include "sip_thread.hpp"
#include "sipigw/base/fault_log.hpp"
#include "sipigw/base/overloaded.hpp"

namespace sipigw::sip {
namespace {

/// Signals are the core's business.
void set_up_thread() {
  sigset_t signals;
  sigfillset(&signals);
  for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGPROF}) {
    sigdelset(&signals, fault);
  }
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  pthread_setname_np(pthread_self(), "sipigw-sip");
}

/// The core's side of the crossing.
class ThreadedEdge final : public Edge {
 public:
  ThreadedEdge(std::size_t queue_limit, Log& log, const Clock& clock)
      : crossing_(queue_limit),
        malformed_(log, clock, "malformed SIP message"),
        unknown_sources_(log, clock, "refused SIP request") {}
  ~ThreadedEdge() override { stop(); }

  Outcome launch(Settings settings) {
    if (crossing_.commands.descriptor() < 0 || crossing_.events.descriptor() < 0) {
      return Error{"cannot start the SIP stack: out of file descriptors"};
    }
    std::promise<Result<std::vector<TransportAddress>>> promise;
    auto started = promise.get_future();
    thread_ = std::thread([this, own = std::move(settings), result = std::move(promise)]() mutable {
      set_up_thread();
      run_sip_thread(own, crossing_, [&](auto bound) { result.set_value(std::move(bound)); });
    });
    auto bound = started.get();
    if (!bound) {
      return bound.error();
    }
    listeners_ = Listeners(*std::move(bound));
    return Done{};
  }

  void respond(ServerTransactionId id, Message response) override {
    order(command::Respond{id, std::move(response)});
  }

  ClientTransactionId send_request(Message request, const TransportAddress& next_hop,
                                   sipmsg::Owner owner) override {
    const ClientTransactionId id(++last_id_);
    const auto listener = listeners_.towards(next_hop);
    const bool overloaded = crossing_.commands_full() && is_outside_dialog(request);
    if (listener && !overloaded) {
      order(command::SendRequest{id, owner, std::move(request), {*listener, next_hop}});
      return id;
    }
    crossing_.overload += overloaded ? 1 : 0;
    unsendable_.emplace_back(
        local_response(id, owner, request, sipmsg::ResponseOrigin::transport_failure));
    crossing_.events.wake();
    return id;
  }

  void send_ack(Message ack, const TransportAddress& next_hop) override {
    if (const auto listener = listeners_.towards(next_hop)) {
      order(command::SendAck{std::move(ack), {*listener, next_hop}});
    }
  }

  void cancel(ClientTransactionId id, sipmsg::Headers headers) override {
    order(command::Cancel{id, std::move(headers)});
  }

  std::optional<TransportAddress> local_address(const TransportAddress& next_hop) const override {
    const auto listener = listeners_.towards(next_hop);
    return listener ? std::optional(listeners()[*listener]) : std::nullopt;
  }

  int descriptor() const override { return crossing_.events.descriptor(); }

  void deliver_events(sipmsg::TransactionUser& user) override {
    crossing_.events.drain([&](const Event& each) { deliver(each, user); });
    for (const Event& each : std::exchange(unsendable_, {})) {
      deliver(each, user);
    }
    flush();
  }

  void flush() override { crossing_.commands.publish(); }

  const std::vector<TransportAddress>& listeners() const override { return listeners_.addresses(); }

  Counters counters() const override {
    return {.malformed = crossing_.malformed,
            .unknown_source = crossing_.unknown_source,
            .overload = crossing_.overload,
            .open_server_transactions = crossing_.open_server_transactions,
            .open_client_transactions = crossing_.open_client_transactions,
            .transactions_in_memory = crossing_.transactions_in_memory};
  }

  void set_source_filter(SourceFilter admits) override {
    order(command::FilterSources{std::move(admits)});
  }

  void stop() final {
    if (thread_.joinable()) {
      order(command::Stop{});
      crossing_.commands.publish();
      thread_.join();
    }
  }

 private:
  template <typename Order>
  void order(Order any) {
    if (thread_.joinable()) {
      crossing_.commands.push(std::move(any));
    }
  }

  void deliver(const Event& any, sipmsg::TransactionUser& user) {
    std::visit(Overloaded{
                   [&](const event::Request& it) {
                     user.on_request(it.id, it.request, it.source, it.local);
                   },
                   [&](const event::Ack& it) { user.on_ack(it.id, it.ack); },
                   [&](const event::AckTimeout& it) { user.on_ack_timeout(it.id); },
                   [&](const event::Cancel& it) { user.on_cancel(it.id, it.cancel); },
                   [&](const event::Response& it) {
                     user.on_response(it.id, it.owner, it.response, it.origin);
                   },
                   [&](const event::Fault& it) {
                     (it.kind == event::Fault::Kind::malformed ? malformed_ : unknown_sources_)
                         .report(it.source, it.cause);
                   },
               },
               any);
  }

  Crossing crossing_;
  FaultLog malformed_;
  FaultLog unknown_sources_;
  Listeners listeners_{{}};
  /// The local responses to requests that never crossed.
  std::vector<Event> unsendable_;
  std::uint64_t last_id_ = 0;
  std::thread thread_;
};

}  // namespace

Result<std::unique_ptr<Edge>> Edge::start(Settings settings, Log& log, const Clock& clock) {
  if (settings.listen.empty()) {
    return Error{"no address to listen for SIP on; give one like udp:192.0.2.1:5060"};
  }
  if (settings.t1 <= Duration::zero() || settings.t2 < settings.t1 ||
      settings.t4 <= Duration::zero()) {
    return Error{"the SIP timers T1 and T4 must be above zero, and T2 at least T1"};
  }
  auto edge = std::make_unique<ThreadedEdge>(settings.queue_limit, log, clock);
  if (const auto outcome = edge->launch(std::move(settings)); !outcome) {
    return outcome.error();
  }
  return std::unique_ptr<Edge>(std::move(edge));
}

}  // namespace sipigw::sip
