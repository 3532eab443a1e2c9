# SPDX-License-Identifier: MIT
"""`run --journal` and `verify`. Journals are also written here, from doc/storage.md alone."""
import functools
import struct
import subprocess
import zlib

from support import BUILD, COMMAND, FLEET, RELATED_SCHEMES, CommandTest, sizes, timed_jobs

FILE_HEADER_SIZE = 12
POSTING, COMMIT, FINISH, MOVE = 2, 3, 5, 15
PEEKING_HOST = BUILD / "tests/command/peeking_host"


def split(journal):
    """Gives each record's offset, type and payload."""
    records, offset = [], FILE_HEADER_SIZE
    while offset < len(journal):
        kind, length = struct.unpack_from("<IQ", journal, offset)
        records.append((offset, kind, journal[offset + 16:offset + 16 + length]))
        offset += 20 + length
    return records


def seal(file_header, events):
    """Joins (type, payload) pairs into a journal with valid checksums."""
    journal, checksum = file_header, zlib.crc32(file_header)
    for kind, payload in events:
        for part in (struct.pack("<IQ", kind, len(payload)), payload):
            checksum = zlib.crc32(part, checksum)
            journal += part + struct.pack("<I", checksum)
    return journal


def digest(loads, prices, rates=(0, 0)):
    """For two machines, both on offer."""
    def absorb(state, word):
        state = (state ^ word) * 0x9E3779B97F4A7C15 % 2**64
        return state ^ state >> 32

    arrays = [(0, 1), *(struct.unpack("<2Q", struct.pack("<2d", *values))
                        for values in (loads, prices, rates))]
    folds = [functools.reduce(absorb, words, len(words)) for words in arrays]
    return struct.pack("<Q", functools.reduce(absorb, folds, 0))


class JournalTest(CommandTest):
    def record(self, jobs, *arguments):
        self.postprice("run", "-", "--journal", "journal", *arguments, jobs=jobs)
        return (self.folder / "journal").read_bytes()

    def verify(self, journal, status):
        (self.folder / "journal").write_bytes(journal)
        done = self.postprice("verify", "journal", status=status)
        self.assertEqual(bool(done.stdout), status == 0)
        return done.stdout + done.stderr


class HonestJournals(JournalTest):
    def test_every_scheme_and_mode_passes(self):
        for scheme in RELATED_SCHEMES:
            for options in [(), ("--estimates",), ("--arrivals", "--estimates", "--ties=random")]:
                with self.subTest(scheme=scheme, options=options):
                    journal = self.record(timed_jobs(150), "--machines", FLEET, "--scheme", scheme,
                                          *options)
                    self.assertIn(f"150 jobs placed by {scheme} on 14 ", self.verify(journal, 0))
                    ends = sum(kind == FINISH for _, kind, _ in split(journal))
                    self.assertEqual(ends, 150 if options else 0)

    def test_journals_of_a_host_that_holds_its_queues_pass(self):
        for scheme in ("greedy", "overtake"):
            arguments = ("--machines", FLEET, "--scheme", scheme, "--moves", "--load", 0.9,
                         "--estimates")
            journal = self.record(timed_jobs(150), *arguments)
            self.assertIn(f"150 jobs placed by {scheme} ", self.verify(journal, 0))
            events = [record[1:] for record in split(journal)]
            kinds = [kind for kind, _ in events]
            self.assertEqual(kinds.count(FINISH), 150)
            self.assertEqual(kinds.count(MOVE),
                             self.result("run", timed_jobs(150), *arguments)["jobs_moved"])
            del events[kinds.index(MOVE)]
            self.assertIn("does not follow",
                          self.verify(seal(journal[:FILE_HEADER_SIZE], events), 1))

    def test_the_scheme_may_change_midway(self):
        journal = subprocess.check_output([PEEKING_HOST, "guarded", "overtake"])
        self.assertIn("placed by overtake", self.verify(journal, 0))

    def test_other_models_pass(self):
        self.assertIn("2 restricted", self.verify(self.record("size,allowed\n1,1\n2,\n",
                                                              "--machines", 2), 0))
        self.assertIn("2 unrelated", self.verify(self.record("a,b\n1,inf\n2,1\n",
                                                             "--model", "unrelated"), 0))

    def test_long_journal_from_standard_input(self):
        self.record(sizes(3000), "--machines", FLEET)
        with open(self.folder / "journal", "rb") as journal:
            done = self.postprice("verify", "-", jobs=None, stdin=journal)
        self.assertIn("6,001 records", done.stdout)


class BrokenJournals(JournalTest):
    def setUp(self):
        super().setUp()
        self.journal = self.record(sizes(10), "--machines", FLEET)
        self.offsets = [offset for offset, _, _ in split(self.journal)]

    def test_torn_record_is_named(self):
        self.assertIn(f"record 21, at byte {self.offsets[20]}, is torn",
                      self.verify(self.journal[:-1], 1))

    def test_damage_anywhere_in_a_record_is_named(self):
        for position in range(self.offsets[6], self.offsets[7], 3):
            damaged = bytearray(self.journal)
            damaged[position] ^= 1
            self.assertIn(f"record 7, at byte {self.offsets[6]}, is damaged",
                          self.verify(damaged, 1))

    def test_damage_is_named_before_the_journal_ends(self):
        with subprocess.Popen([COMMAND, "verify", "-"], stdin=subprocess.PIPE, bufsize=0,
                              stderr=subprocess.PIPE) as process:
            with self.assertRaises(BrokenPipeError):
                process.stdin.write(self.journal)
                for _ in range(100):
                    process.stdin.write(b"x" * 100_000)
            self.assertIn(b"record 22,", process.stderr.read())

    def test_missing_round_is_named_despite_valid_checksums(self):
        events = [record[1:] for record in split(self.journal)]
        journal = seal(self.journal[:FILE_HEADER_SIZE], events[:3] + events[5:])
        self.assertIn(f"record 4, at byte {self.offsets[3]}, does not follow",
                      self.verify(journal, 1))

    def test_other_files(self):
        self.assertIn("record 1, at byte 0", self.verify(b"", 1))
        self.assertIn("not a journal", self.verify(b"size\n" * 50_000, 1))
        self.assertIn("cannot open absent", self.refusal(1, "verify", "absent"))
        self.assertIn("cannot read .", self.refusal(1, "verify", "."))


class CheatingHost(JournalTest):
    """A host that claims greedy on two machines, and dislikes the job of size 50."""

    def forge(self, price_for, choose, rates_for=lambda _: (0, 0)):
        honest = self.record("1\n", "--machines", "1x1,1x4", "--scheme", "greedy")
        events, loads, speeds = [split(honest)[0][1:]], [0, 0], [1, 4]
        for size in (8, 2, 50, 3):
            prices = price_for(size)
            machine = choose(size, [loads[i] + size / speeds[i] + prices[i] for i in (0, 1)])
            events += [(POSTING, digest(loads, prices, rates_for(size))),
                       (COMMIT, struct.pack("<IBBd", machine, 0, 1, size))]
            loads[machine] += size / speeds[machine]
        return seal(honest[:FILE_HEADER_SIZE], events)

    @staticmethod
    def cheapest(_, costs):
        return costs.index(min(costs))

    def test_it_passes_while_it_is_honest(self):
        self.assertIn("4 jobs", self.verify(self.forge(lambda _: [0, 0], self.cheapest), 0))

    def test_prices_set_after_peeking_are_caught(self):
        journal = self.forge(lambda size: [0, 100 if size == 50 else 0], self.cheapest)
        self.assertIn(f"record 6, at byte {split(journal)[5][0]}, does not follow",
                      self.verify(journal, 1))

    def test_rates_set_after_peeking_are_caught(self):
        journal = self.forge(lambda _: [0, 0], self.cheapest, lambda size: (0, size == 50))
        self.assertIn(f"record 6, at byte {split(journal)[5][0]}, does not follow",
                      self.verify(journal, 1))

    def test_a_worse_machine_is_caught(self):
        journal = self.forge(lambda _: [0, 0],
                             lambda size, costs: 0 if size == 50 else self.cheapest(size, costs))
        self.assertRegex(self.verify(journal, 1), "record 7, .* cost the job less")

    def test_peeking_behind_a_host_written_scheme_does_not_pass(self):
        for schemes in (["host"], ["host", "greedy"], ["greedy", "host", "greedy"]):
            journal = subprocess.check_output([PEEKING_HOST, *schemes])
            self.assertIn("cannot be recomputed", self.verify(journal, 1))
