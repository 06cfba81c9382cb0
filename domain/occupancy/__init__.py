"""What holds each line: trains, portions left behind, unused authorities and work on track.

Any evidence puts a thing on the line. Only evidence that it has left takes it off. Every rulebook and every view reads
`account`. `register` keeps what people say of trains, and `detection` what the track circuits show.
"""
