#pragma once

#include <memory>
#include <vector>

#include "../control/circuit_commands.hpp"
#include "../node/node.hpp"
#include "../records/call_records.hpp"
#include "alarm_watch.hpp"
#include "call_statistics.hpp"
#include "sipigw/ops/control.hpp"
#include "sipigw/ops/http_server.hpp"
#include "sipigw/ops/log_sink.hpp"

namespace sipigw::daemon {

/// Sets the level, format and place of the log, and opens its file anew.
void configure_log(ops::LogSink& log, const config::NodeSettings& node);

/// The node's call records, metrics, health checks and alarms. The core only takes a snapshot for
/// them; other threads do the work that grows with the configuration.
class Monitoring {
 public:
  Monitoring(Node& node, const CircuitCommands& circuits, net::EventLoop& loop, ops::LogSink& log);
  Monitoring(const Monitoring&) = delete;
  Monitoring& operator=(const Monitoring&) = delete;
  ~Monitoring();

  /// For each reload. It applies the keys `node.log_*`, `metrics.listen` and
  /// `records.withheld_numbers`; the other keys of `records` take a restart.
  void apply(const config::Config& config);

  /// It adds what the node cannot tell.
  void set_observer(std::function<void(Observation&)> observer) { observer_ = std::move(observer); }

  const CallRecords& records() const { return records_; }
  /// Writes those of the calls that are left too, but for those that were answered before
  /// `kept_until`, which go on in another run.
  void finish_records(TimePoint kept_until);

  /// For the control socket.
  std::vector<ops::Command> commands();

 private:
  void tick();
  ops::Worker::Job watch_alarms();
  Observation observe() const;

  void follow_interconnects();
  void hand_over_counts() { totals_.hand_over(recent_.take_counts(), interconnects_); }
  void listen();
  std::function<ops::HttpResponse()> metrics();
  ops::HttpResponse readiness() const;

  ops::Report alarms_report() const;
  ops::Report top_report();

  Node& node_;
  const CircuitCommands& circuits_;
  net::EventLoop& loop_;
  ops::LogSink& log_;
  CallRecords records_;
  /// Since they were last handed over to the totals.
  CallStatistics recent_;
  CallTotals totals_;
  CallTotals::Names interconnects_;
  /// Only the worker uses it.
  AlarmWatch alarm_watch_;
  AlarmWatch::Raised alarms_ = std::make_shared<std::vector<ops::Alarm>>();
  ops::Worker worker_{loop_};
  /// Null unless the alarms are being updated.
  ops::Worker::Ticket alarm_update_;
  std::optional<Endpoint> http_address_;
  std::unique_ptr<ops::HttpServer> http_;
  std::string http_problem_;
  std::function<void(Observation&)> observer_;
  Timer timer_;
};

}  // namespace sipigw::daemon
