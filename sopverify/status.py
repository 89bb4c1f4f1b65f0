"""The exit statuses of every command."""

from enum import IntEnum


class Status(IntEnum):
    SUCCESS = 0
    NOT_EQUIVALENT = 1
    BAD_INPUT = 2
    UNKNOWN = 3
    CRASH = 4
    INTERRUPTED = 130
    TERMINATED = 143


STATUS_OF_VERDICT = {
    "equivalent": Status.SUCCESS,
    "not_equivalent": Status.NOT_EQUIVALENT,
    "unknown": Status.UNKNOWN,
}
