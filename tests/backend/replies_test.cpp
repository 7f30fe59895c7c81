// What each scheduler and grid makes of its programs' replies. The programs are scripts that print
// the words of the real ones, as those were seen or are in their sources and manuals.
#include <cstdlib>

#include "bundle_fixture.h"
#include "mrip/base/system/host.h"
#include "mrip/base/text/quoting.h"

namespace mrip {
namespace {

class Replies : public FolderTest {
 protected:
  void SetUp() override { setenv("PATH", formatted("{}:{}", path(""), old_path_).c_str(), 1); }
  void TearDown() override { setenv("PATH", old_path_.c_str(), 1); }

  /// Its batch has the jobs 10 to 13.
  void use(const std::string& name) {
    bundle_ = &files_.write({name}, "replications = 20");
    answer("qstat", "");
    backend_ = make_backend(name, *bundle_, {});
    batch_ = {.backend = name, .jobs = Jobs({10, 14}), .serials = Serials({10, 14})};
    backend_->emit(batch_);
    save_batch(*bundle_, batch_);
  }

  void answer(const std::string& program, const std::string& output, int code = 0,
              const std::string& errors = "") const {
    write_file(path(program),
               formatted("#!/bin/sh\nprintf %s {}\nprintf %s {} >&2\nexit {}\n", shell_word(output),
                         shell_word(errors), code),
               kExecutableMode);
  }

  /// All that is not empty in the batch's activity.
  std::string poll(const std::string& receipt) {
    batch_.receipt = receipt;
    Batch* batch = &batch_;
    const Activity activity = backend_->poll({&batch, 1}).at(0);
    if (!activity.trouble.empty()) return "trouble";
    Strings parts;
    for (const auto& [name, text] :
         {std::pair("queued ", activity.queued.string()),
          std::pair("running ", activity.running.string()),
          std::pair("unlisted ", activity.unlisted.string()), std::pair("remark ", activity.remark),
          std::pair("ending ", activity.ending)}) {
      if (!text.empty()) parts.push_back(name + text);
    }
    return join(parts, "; ");
  }

  enum class Reading { kTaken, kQueueFull, kOutage, kArrayTooLarge, kForGood };

  Reading submit(const std::string& program, const std::string& words, int code = 1) {
    answer(program, code == 0 ? words : "", code, code == 0 ? "" : words);
    try {
      backend_->submit(batch_);
      return Reading::kTaken;
    } catch (const QueueFull&) {
      return Reading::kQueueFull;
    } catch (const Deferral&) {
      return Reading::kOutage;
    } catch (const Error& error) {
      return has_words(error.what(), "Lower 'max_array'") ? Reading::kArrayTooLarge
                                                          : Reading::kForGood;
    }
  }

  using enum Reading;
  std::string old_path_ = environment_variable("PATH");
  TestBundle files_;
  const Bundle* bundle_ = nullptr;
  std::unique_ptr<Backend> backend_;
  Batch batch_;
};

TEST_F(Replies, OfSbatch) {
  use("slurm");
  const std::string failed = "sbatch: error: Batch job submission failed: ";
  const std::string policy =
      failed +
      "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)";
  EXPECT_EQ(submit("sbatch", "sbatch: error: QOSMaxSubmitJobPerUserLimit\n" + policy), kQueueFull);
  EXPECT_EQ(submit("sbatch", "sbatch: error: AssocMaxSubmitJobLimit\n" + policy), kQueueFull);
  EXPECT_EQ(submit("sbatch", "sbatch: error: QOSMaxWallDurationPerJobLimit\n" + policy), kForGood);
  EXPECT_EQ(submit("sbatch", failed + "Unable to contact slurm controller (connect failure)"),
            kOutage);
  EXPECT_EQ(submit("sbatch", failed + "Socket timed out on send/recv operation"), kOutage);
  EXPECT_EQ(submit("sbatch", failed + "Invalid job array specification"), kArrayTooLarge);
  // These are PBS's words for a full queue.
  EXPECT_EQ(submit("sbatch", "sbatch: error: the job would exceed your allocation"), kForGood);
  EXPECT_EQ(submit("sbatch", "Submitted batch job 17\n", 0), kTaken);
  EXPECT_EQ(submit("sbatch", "Welcome\n", 0), kForGood);
}

TEST_F(Replies, OfSqueue) {
  use("slurm");
  answer(
      "squeue",
      "17_0|COMPLETED|None\n17_1|TIMEOUT|TimeLimit\n17_2|RUNNING|None\n17_3|PENDING|JobHeldUser\n");
  EXPECT_EQ(poll("17\n"), "queued 13; running 12; remark JobHeldUser; ending TIMEOUT");
  answer("squeue", "17_0|REVOKED|None\n17_1|PENDING|Priority\n");
  EXPECT_EQ(poll("Submitted batch job 17 on cluster other\n"), "queued 11; running 10");
  answer("squeue", "17|RUNNING|None|theirs|/home/bob/job.sh\n");
  EXPECT_EQ(poll("17\n"), "");
  answer("squeue", "", 1, "slurm_load_jobs error: Invalid job id specified");
  EXPECT_EQ(poll("17\n"), "");
  answer("squeue", "");
  EXPECT_EQ(poll("17\n"), "unlisted 10:14");
  answer("squeue", "", 1, "slurm_load_jobs error: Unable to contact slurm controller");
  EXPECT_EQ(poll("17\n"), "trouble");
}

TEST_F(Replies, OfPbsQsub) {
  use("pbs");
  EXPECT_EQ(submit("qsub", "qsub: would exceed queue generic's per-user limit"), kQueueFull);
  EXPECT_EQ(submit("qsub", "qsub: Premature end of message"), kOutage);
  EXPECT_EQ(submit("qsub", "qsub: cannot connect to server s (errno=15010)"), kOutage);
  EXPECT_EQ(submit("qsub", "qsub: Array job exceeds server or queue size limit"), kArrayTooLarge);
  EXPECT_EQ(submit("qsub", "qsub: illegal -J value"), kForGood);
  EXPECT_EQ(submit("qsub", "12[].host\n", 0), kTaken);
}

TEST_F(Replies, OfPbsQstat) {
  use("pbs");
  answer("qstat",
         "Job Id: 12[].host\n    job_state = B\n\nJob Id: 12[0].host\n    job_state = X\n"
         "    Exit_status = -29\n\nJob Id: 12[1].host\n    job_state = R\n\nJob Id: 12[2].host\n"
         "    job_state = Q\n    comment = Can Never Run: Insufficient amo\n\tunt\n");
  EXPECT_EQ(poll("12[].host\n"),
            "queued 12; running 11; remark Can Never Run: Insufficient amount; ending it ran out "
            "of walltime");
  answer("qstat", "Job Id: 12[].host\n    job_state = H\n");
  EXPECT_EQ(poll("12[].host\n"), "queued 10:14; remark held");
  for (const int finished_or_unknown : {35, 153}) {
    answer("qstat", "", finished_or_unknown);
    EXPECT_EQ(poll("12[].host\n"), "");
  }
  answer("qstat", "", 1, "qstat: cannot connect to server s (errno=15010)");
  EXPECT_EQ(poll("12[].host\n"), "trouble");
}

TEST_F(Replies, OfTorque) {
  use("torque");
  EXPECT_EQ(submit("qsub", "qsub: submit error (Maximum number of jobs already in queue for user)"),
            kQueueFull);
  answer("qstat",
         "<?xml "
         "version=\"1.0\"?>\n<Data><Job><Job_Id>12[0].host</Job_Id><job_state>C</job_state></Job>"
         "<Job><Job_Id>12[1].host</Job_Id><job_state>R</job_state></Job></Data>\n");
  EXPECT_EQ(poll("12[].host\n"), "queued 12:14; running 11");
  answer("qstat", "", 234);
  EXPECT_EQ(poll("12[].host\n"), "");
  answer("qstat", "Job id  Name <User\n");
  EXPECT_EQ(poll("12[].host\n"), "trouble");
}

TEST_F(Replies, OfGridEngine) {
  use("sge");
  EXPECT_EQ(submit("qsub",
                   "Unable to run job: job rejected: only 5 jobs are allowed per user (current job "
                   "count: 5)"),
            kQueueFull);
  EXPECT_EQ(submit("qsub", "Unable to run job: unable to send message to qmaster using port 6444"),
            kOutage);
  EXPECT_EQ(submit("qsub",
                   "Unable to run job: Job was rejected because job requests unknown queue \"q\""),
            kForGood);
  EXPECT_EQ(submit("qsub", "Your job-array 12.1-4:1 (\"s\") has been submitted\n", 0), kTaken);
  const auto job = [](int number, const char* state, const char* tasks) {
    return formatted(
        "<job_list><JB_job_number>{}</JB_job_number><state>{}</state><tasks>{}</tasks></job_list>",
        number, state, tasks);
  };
  answer("qstat",
         formatted("<job_info><queue_info>{}{}</queue_info><job_info>{}</job_info></job_info>",
                   job(12, "r", "1"), job(13, "r", "3"), job(12, "hqw", "2-4:2")));
  EXPECT_EQ(poll("12.1-4:1\n"), "queued 11,13; running 10; remark held");
  answer("qstat", "<job_info></job_info>", 0, "Following jobs do not exist: 12");
  EXPECT_EQ(poll("12.1-4:1\n"), "");
  answer("qstat", "<job_info></job_info>");
  EXPECT_EQ(poll("12.1-4:1\n"), "unlisted 10:14");
  answer("qstat", "", 1, "error: failed receiving gdi request");
  EXPECT_EQ(poll("12.1-4:1\n"), "trouble");
}

TEST_F(Replies, OfLsf) {
  use("lsf");
  const std::string receipt = "Job <12> is submitted to default queue <normal>.\n";
  EXPECT_EQ(submit("bsub", "Pending job threshold reached. Job not submitted."), kQueueFull);
  EXPECT_EQ(submit("bsub", "LSF is down. Please wait ..."), kOutage);
  EXPECT_EQ(submit("bsub", "Job array index too large. Job not submitted."), kArrayTooLarge);
  EXPECT_EQ(submit("bsub", receipt, 0), kTaken);
  answer("bjobs", R"({"RECORDS": [{"JOBID": "12", "JOBINDEX": "1", "STAT": "DONE"},
      {"JOBID": "12", "JOBINDEX": "2", "STAT": "UNKWN"}, {"JOBID": "12", "JOBINDEX": "3", "STAT": "PSUSP"},
      {"JOBID": "12", "JOBINDEX": "4", "STAT": "PEND"}]})");
  EXPECT_EQ(poll(receipt), "queued 12:14; running 11; remark suspended (PSUSP)");
  answer("bjobs", "", 255, "Job <12> is not found");
  EXPECT_EQ(poll(receipt), "");
  answer("bjobs", "", 255, "LSF is down. Please wait ...");
  EXPECT_EQ(poll(receipt), "trouble");
}

TEST_F(Replies, OfHtcondor) {
  use("htcondor");
  EXPECT_EQ(
      submit("condor_submit", "ERROR: Number of submitted jobs would exceed MAX_JOBS_PER_OWNER"),
      kQueueFull);
  EXPECT_EQ(submit("condor_submit", "ERROR: Can't find address of local schedd"), kOutage);
  EXPECT_EQ(submit("condor_submit", "ERROR: on Line 3 of submit file: unexpected end of file"),
            kForGood);
  EXPECT_EQ(submit("condor_submit", "4 job(s) submitted to cluster 12.\n", 0), kTaken);
  answer("condor_q", R"([{"ClusterId": 12, "ProcId": 0, "JobStatus": 4},
      {"ClusterId": 12, "ProcId": 1, "JobStatus": 6}, {"ClusterId": 12, "ProcId": 2, "JobStatus": 1},
      {"ClusterId": 12, "ProcId": 3, "JobStatus": 5, "HoldReasonCode": 1, "HoldReason": "by bob"}])");
  EXPECT_EQ(poll("12.0 - 12.3\n"), "queued 12:14; running 11; remark a hold: by bob");
  answer("condor_q", "");
  EXPECT_EQ(poll("12.0 - 12.3\n"), "");
  answer("condor_q", "-- Schedd: host");
  EXPECT_EQ(poll("12.0 - 12.3\n"), "trouble");
}

TEST_F(Replies, OfDirac) {
  use("dirac");
  const std::string receipt = "JobID = [21, 22, 23, 24]\n";
  EXPECT_EQ(submit("dirac-wms-job-submit", "ERROR Connection timed out", 2), kOutage);
  EXPECT_EQ(submit("dirac-wms-job-submit", "ERROR No proxy found", 2), kForGood);
  EXPECT_EQ(submit("dirac-wms-job-submit", "JobID = 21\n", 0), kForGood);
  EXPECT_EQ(submit("dirac-wms-job-submit", receipt, 0), kTaken);
  answer("dirac-wms-job-status",
         "JobID=21 Status=Completed; MinorStatus=Pending Requests; Site=A;\n"
         "JobID=22 MinorStatus=Application; Status=Running; Site=A;\nJobID=23 Status=Waiting; "
         "Site=ANY;\n");
  EXPECT_EQ(poll(receipt), "queued 12; running 11; unlisted 13");
  answer("dirac-wms-job-status", "ERROR: Connection timed out", 2);
  EXPECT_EQ(poll(receipt), "trouble");
}

TEST_F(Replies, OfGlite) {
  use("glite");
  const std::string receipt = "###Submitted Job Ids###\nhttps://lb:9000/a\n";
  EXPECT_EQ(submit("glite-wms-job-submit", "Error - Connection refused"), kOutage);
  const auto says = [&](const char* whole, const char* node) {
    answer(
        "glite-wms-job-status",
        formatted("Status info for the Job : https://lb:9000/a\nCurrent Status:     {}\n"
                  "    Status info for the Job : https://lb:9000/b\n    Current Status:     {}\n",
                  whole, node));
    return poll(receipt);
  };
  EXPECT_EQ(says("Waiting", "Scheduled"), "queued 10:14");
  EXPECT_EQ(says("Waiting", "Running"), "running 10:14");
  EXPECT_EQ(says("Done(Success)", "Aborted"), "");
  answer("glite-wms-job-status", "", 1, "Error");
  EXPECT_EQ(poll(receipt), "trouble");
}

}  // namespace
}  // namespace mrip
