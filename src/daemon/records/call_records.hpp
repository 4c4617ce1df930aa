#pragma once

#include <optional>

#include "call_record.hpp"
#include "sipigw/config/config.hpp"
#include "sipigw/ops/record_writer.hpp"

namespace sipigw::daemon {

inline std::string records_folder(const config::Config& config) {
  return config.node.state_dir + "/cdr";
}

/// Hands the record of each call to the files under STATE_DIR/cdr.
class CallRecords {
 public:
  CallRecords(const config::Config& config, WallTime run, const Clock& clock, Log& log);
  CallRecords(const CallRecords&) = delete;
  CallRecords& operator=(const CallRecords&) = delete;
  /// Writes those that wait, and logs how many it could not.
  ~CallRecords();

  void apply(const config::Config& config);
  void add(const call::CallSummary& call);
  /// Writes those that wait, as far as the disk takes them.
  void finish();
  ops::RecordWriter::Progress progress() const;

 private:
  const Clock& clock_;
  Log& log_;
  bool is_csv_;
  RecordContext context_;
  std::optional<ops::RecordWriter> writer_;
};

}  // namespace sipigw::daemon
