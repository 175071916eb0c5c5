from bankops.batches.kinds import BatchKind


class Payments(BatchKind):
    key = subject = "payments"
    title = "Payments"
    noun = "payment"
    accepted_word = "Paid"
    moves_money = True
