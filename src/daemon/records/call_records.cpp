#include "call_records.hpp"

#include "sipigw/ops/csv.hpp"

namespace sipigw::daemon {

CallRecords::CallRecords(const config::Config& config, WallTime run, const Clock& clock, Log& log)
    : clock_(clock),
      log_(log),
      is_csv_(config.records.format == config::RecordFormat::csv),
      context_{.run = run} {
  apply(config);
  const config::RecordSettings& records = config.records;
  if (records.format == config::RecordFormat::off) {
    return;
  }
  constexpr std::uint64_t megabyte = 1U << 20U;
  writer_.emplace(
      ops::RecordFileSettings{.folder = records_folder(config),
                              .extension = is_csv_ ? ".csv" : ".jsonl",
                              .heading = is_csv_ ? ops::csv_heading(call_record({}, {})) : "",
                              .file_size = records.file_megabytes * megabyte,
                              .file_time = records.file_time,
                              .keep_time = std::chrono::days(records.keep_days),
                              .keep_size = records.keep_megabytes * megabyte},
      records.queue, clock);
}

void CallRecords::finish() {
  if (writer_) {
    writer_->finish();
  }
}

CallRecords::~CallRecords() {
  finish();
  if (const auto left = progress(); left.queued > 0) {
    log_.error("{} call records are lost: {}", left.queued, left.problem);
  }
}

void CallRecords::apply(const config::Config& config) {
  context_.node = config.node.name;
  context_.withheld_numbers = config.records.withheld_numbers;
}

void CallRecords::add(const call::CallSummary& call) {
  if (!writer_) {
    return;
  }
  context_.now = clock_.now();
  context_.wall = clock_.wall();
  writer_->add([call, context = context_, is_csv = is_csv_] {
    const ops::Json record = call_record(call, context);
    return is_csv ? ops::csv_row(record) : record.dump() + '\n';
  });
}

ops::RecordWriter::Progress CallRecords::progress() const {
  return writer_ ? writer_->progress() : ops::RecordWriter::Progress{};
}

}  // namespace sipigw::daemon
