#pragma once

#include <deque>
#include <map>

#include "../monitoring/monitoring.hpp"
#include "../node/node.hpp"
#include "changes.hpp"
#include "sipigw/config/load.hpp"

namespace sipigw::daemon {

/// Puts the configuration file in force, whole or not at all, one request after another. Another
/// thread reads the files, compares and reports them and frees the old settings, since each of
/// those could hold calls up for seconds.
class Reloader {
 public:
  Reloader(Node& node, Monitoring& monitoring, std::string file, net::EventLoop& loop,
           ops::LogSink& log);

  /// Returns the number under which its result will be.
  Result<std::uint64_t> request(bool is_dry_run);

  /// "reload" and "reload-result".
  std::vector<ops::Command> commands();

 private:
  struct Request {
    std::uint64_t id;
    bool is_dry_run;
  };
  struct Reading {
    ReloadOutcome outcome;
    /// Nothing after an error. Once it is in force, it is the plan that it has replaced.
    std::optional<Node::Plan> plan;
    ops::Json report;
  };
  using Text = std::shared_ptr<const std::string>;

  /// `job` runs on the worker's thread, and then `next` on the core.
  void in_background(std::function<void()> job, std::function<void()> next);
  void read_file();
  void read(Reading& reading) const;
  void put_in_force(const std::shared_ptr<Reading>& reading);
  void await_circuits(const std::shared_ptr<Reading>& reading);
  void report_on(const std::shared_ptr<Reading>& reading);
  void conclude(Text result);
  Result<ops::Report> result_of(std::uint64_t id) const;

  Node& node_;
  Monitoring& monitoring_;
  const std::string file_;
  net::EventLoop& loop_;
  ops::LogSink& log_;
  std::uint64_t last_id_ = 0;
  /// The first is being read.
  std::deque<Request> requests_;
  std::map<std::uint64_t, Text> results_;
  ops::Worker worker_{loop_};
  ops::Worker::Ticket step_;
  Timer pause_{loop_.timers()};
};

}  // namespace sipigw::daemon
