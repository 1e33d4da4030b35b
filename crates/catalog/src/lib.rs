//! What is known about the data: statistics, their readers, profiler and writer.
