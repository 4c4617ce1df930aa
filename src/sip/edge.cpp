#include "sipigw/sip/edge.hpp"

#include <pthread.h>

#include <csignal>
#include <future>
#include <thread>
#include <utility>

#include "channel.hpp"
#include "sipigw/sip/stack.hpp"
#include "transaction/derived_messages.hpp"
#include "transport/host_addresses.hpp"

namespace sipigw::sip {
namespace {

using sipmsg::ClientTransactionId;
using sipmsg::ServerTransactionId;
using sipmsg::TransactionUser;

/// Signals are the business of the user's thread.
void block_signals() {
  sigset_t signals;
  sigfillset(&signals);
  for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGPROF}) {
    sigdelset(&signals, fault);
  }
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

/// Commands go to the stack's thread, and events come back, each as a function with its values.
class ThreadedEdge final : public Edge, private TransactionUser, private Log {
 public:
  ThreadedEdge(std::size_t queue_limit, Log& log) : queue_limit_(queue_limit), log_(log) {}
  ~ThreadedEdge() override { ThreadedEdge::stop(); }

  Outcome launch(Settings settings) {
    if (commands_.descriptor() < 0 || events_.descriptor() < 0) {
      return Error{"cannot start the SIP stack: out of file descriptors"};
    }
    std::promise<Outcome> promise;
    auto started = promise.get_future();
    thread_ = std::thread([this, own = std::move(settings), report = std::move(promise)]() mutable {
      run(own, report);
    });
    return started.get();
  }

  void respond(ServerTransactionId id, Message response) override {
    order([id, response = std::move(response)](Stack& stack) mutable {
      stack.transactions().respond(id, std::move(response));
    });
  }

  ClientTransactionId send_request(Message request, const TransportAddress& next_hop,
                                   sipmsg::Owner owner) override {
    return route_request(std::move(request), {.address = next_hop}, owner);
  }

  ClientTransactionId route_request(Message request, const sipmsg::NextHops& hops,
                                    sipmsg::Owner owner) override {
    if (commands_.size() >= queue_limit_ && request.to_tag().empty()) {
      constexpr auto origin = sipmsg::ResponseOrigin::transport_failure;
      const ClientTransactionId id(UINT64_MAX - refused_requests_++);
      unsendable_.emplace_back([=, response = local_response(request, origin)](auto& user) {
        user.on_response(id, owner, response, origin);
      });
      events_.wake();
      return id;
    }
    order([=, request = std::move(request)](Stack& stack) mutable {
      stack.transactions().route_request(std::move(request), hops, owner);
    });
    return ClientTransactionId(++sent_requests_);  // The stack counts alike.
  }

  void send_ack(Message ack, const TransportAddress& next_hop) override {
    route_ack(std::move(ack), {.address = next_hop});
  }
  void route_ack(Message ack, const sipmsg::NextHops& hops) override {
    order([=, ack = std::move(ack)](Stack& stack) { stack.transactions().route_ack(ack, hops); });
  }
  void cancel(ClientTransactionId id, sipmsg::Headers headers) override {
    order([=](Stack& stack) { stack.transactions().cancel(id, headers); });
  }
  bool repeat_answer(const Message& response, const TransportAddress& destination) override {
    order([=](Stack& stack) { stack.transactions().repeat_answer(response, destination); });
    return local_address(destination).has_value();
  }
  std::optional<TransportAddress> local_address(const TransportAddress& next_hop) const override {
    return choice_.among(listeners_, next_hop);
  }

  int descriptor() const override { return events_.descriptor(); }
  void deliver_events(TransactionUser& user) override {
    events_.drain([&](const Event& event) { event(user); });
    for (const Event& event : std::exchange(unsendable_, {})) {
      event(user);
    }
    flush();
  }
  void flush() override { commands_.publish(); }

  const std::vector<TransportAddress>& listeners() const override { return listeners_; }
  Counters counters() const override {
    const std::lock_guard lock(mutex_);
    Counters sum = counters_;
    sum.overload += refused_requests_;
    return sum;
  }
  Duration queue_delay() const override {
    const TimePoint now = SystemClock().now();
    return std::max({commands_.delay(now), events_.delay(now), backlog_age_.load()});
  }

  void set_pace(Pace::Interval interval) override { pace_ = interval; }
  void set_source_filter(SourceFilter admits) override {
    order([=](Stack& stack) { stack.sockets().set_source_filter(admits); });
  }
  void set_tls_peers(TlsPeers peers) override {
    order([=](Stack& stack) { stack.sockets().set_tls_peers(peers); });
  }
  void set_tls_context(net::TlsContext context) override {
    order([=](Stack& stack) { stack.sockets().set_tls_context(context); });
  }
  void set_tap(Tap tap) override {
    tap_ = std::move(tap);
    is_tapped_ = static_cast<bool>(tap_);
  }

  void stop() override {
    if (thread_.joinable()) {
      order([this](Stack& /*stack*/) { is_stopping_ = true; });
      flush();
      thread_.join();
    }
  }

 private:
  using Command = std::function<void(Stack&)>;
  using Event = std::function<void(TransactionUser&)>;

  void order(Command command) {
    if (thread_.joinable()) {
      commands_.push(std::move(command));
    }
  }

  // The rest runs on the stack's thread.

  void run(const Settings& settings, std::promise<Outcome>& report) {
    block_signals();
    pthread_setname_np(pthread_self(), "sipigw-sip");
    net::EventLoop loop;
    const auto opened = Stack::open(loop, settings, *this, [this] { return load(); });
    if (!opened) {
      return report.set_value(opened.error());
    }
    Stack& stack = **opened;
    stack.transactions().set_user(*this);
    stack.transactions().set_tap([this](Packet packet) { offer(std::move(packet)); });
    listeners_ = stack.sockets().listeners();
    net::Watch watch(loop, commands_.descriptor());
    watch.on_readable([&] { commands_.drain([&](const Command& command) { command(stack); }); });
    // The guard is asked before a round's messages leave, so no count lags behind them.
    loop.set_guard([&] {
      note_counters(stack);
      return true;
    });
    report.set_value(Done{});

    const auto step = [&](Duration longest_wait) {
      loop.set_pace(pace_);
      loop.run_once(longest_wait);
      note_counters(stack);
      events_.publish();
    };
    while (!is_stopping_) {
      step(std::chrono::seconds(1));
    }
    stack.transactions().stop();
    const TimePoint deadline = loop.clock().now() + std::chrono::seconds(1);
    while (stack.sockets().has_unsent_messages() && loop.clock().now() < deadline) {
      step(Duration(1));
    }
  }

  void note_counters(const Stack& stack) {
    backlog_age_ = stack.sockets().backlog_age();
    const std::lock_guard lock(mutex_);
    counters_ = stack.counters();
  }

  Load load() const {
    const std::size_t waiting = events_.size();
    const auto beyond_limit =
        waiting < 8 * queue_limit_ ? Load::Queue::full : Load::Queue::overflowing;
    return {queue_delay(), waiting < queue_limit_ ? Load::Queue::has_room : beyond_limit};
  }

  /// Traces and log lines give way to calls.
  bool has_room_to_spare() const { return events_.size() <= queue_limit_ / 2; }

  void offer(Packet packet) {
    if (is_tapped_ && has_room_to_spare()) {
      events_.push([this, packet = std::move(packet)](auto& /*user*/) {
        if (tap_) {
          tap_(packet);
        }
      });
    }
  }
  void write(LogLevel /*level*/, std::string_view line) override {
    if (has_room_to_spare()) {
      events_.push([this, text = std::string(line)](auto& /*user*/) { log_.warning("{}", text); });
    }
  }

  void on_request(ServerTransactionId id, const Message& request, const TransportAddress& source,
                  const TransportAddress& local) override {
    events_.push([=](auto& user) { user.on_request(id, request, source, local); });
  }
  void on_ack(ServerTransactionId id, const Message& ack) override {
    events_.push([=](auto& user) { user.on_ack(id, ack); });
  }
  void on_ack_timeout(ServerTransactionId id) override {
    events_.push([=](auto& user) { user.on_ack_timeout(id); });
  }
  void on_cancel(ServerTransactionId id, const Message& cancel) override {
    events_.push([=](auto& user) { user.on_cancel(id, cancel); });
  }
  void on_response(ClientTransactionId id, sipmsg::Owner owner, const Message& response,
                   sipmsg::ResponseOrigin origin) override {
    events_.push([=](auto& user) { user.on_response(id, owner, response, origin); });
  }
  void on_stray_answer(const Message& response) override {
    events_.push([=](auto& user) { user.on_stray_answer(response); });
  }
  void on_stray_ack(const Message& ack) override {
    events_.push([=](auto& user) { user.on_stray_ack(ack); });
  }

  // Of both threads
  const std::size_t queue_limit_;
  Channel<Command> commands_;
  Channel<Event> events_;
  std::vector<TransportAddress> listeners_;
  std::atomic<Pace::Interval> pace_ = Pace::Interval::zero();
  std::atomic<Duration> backlog_age_ = Duration::zero();
  std::atomic<bool> is_tapped_ = false;
  mutable std::mutex mutex_;
  Counters counters_;

  // Of the stack's thread
  bool is_stopping_ = false;

  // Of the user's thread
  Log& log_;
  Tap tap_;
  ListenerChoice choice_;
  /// The local responses to requests that never crossed.
  std::vector<Event> unsendable_;
  std::uint64_t sent_requests_ = 0;
  std::uint64_t refused_requests_ = 0;
  std::thread thread_;
};

}  // namespace

Result<std::unique_ptr<Edge>> Edge::start(Settings settings, Log& log, const Clock& /*clock*/) {
  auto edge = std::make_unique<ThreadedEdge>(settings.queue_limit, log);
  if (const Outcome launched = edge->launch(std::move(settings)); !launched) {
    return launched.error();
  }
  return std::unique_ptr<Edge>(std::move(edge));
}

}  // namespace sipigw::sip
