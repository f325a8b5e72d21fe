"""What the P300 speller says to the person who writes."""

from paradigms import speller_words

_OWN = {
    "en": {
        "instructions": "Look at the key that you want, and count silently how often it lights up.\n\n"
        "The keys flash quickly. Do not take part if flashing light has ever made you ill.",
        "disturbed": "The signal is disturbed. Keep still.",
        "paused": "Paused. Choose pause to go on.",
        "finish": "Choose finish again to end.",
    },
    "es": {
        "instructions": "Mire la tecla que desea y cuente en silencio cuántas veces se ilumina.\n\n"
        "Las teclas destellan rápido. No participe si los destellos le han causado malestar alguna vez.",
        "disturbed": "Hay interferencias. No se mueva.",
        "paused": "En pausa. Elija pausa para seguir.",
        "finish": "Elija terminar otra vez para salir.",
    },
    "pt": {
        "instructions": "Olhe para a tecla que deseja e conte em silêncio quantas vezes ela acende.\n\n"
        "As teclas piscam depressa. Não participe se luzes piscantes já lhe fizeram mal.",
        "disturbed": "Há interferência. Não se mexa.",
        "paused": "Em pausa. Escolha pausa para continuar.",
        "finish": "Escolha terminar de novo para sair.",
    },
}
WORDING = {language: speller_words.WORDING[language] | words for language, words in _OWN.items()}
