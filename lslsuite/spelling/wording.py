"""What the spellers say to the person who writes, by language."""

SPELLER_WORDS = {
    "en": {"copy": "Copy:", "end": "Finished. Thank you."},
    "es": {"copy": "Copie:", "end": "Hemos terminado. Gracias."},
    "pt": {"copy": "Copie:", "end": "Terminamos. Obrigado."},
}

SCANNING_WORDS = {
    "en": {
        "instructions": "The rows light up in turn. Use the switch when the row with your key is lit, and again "
        "when the key is.\n\nTo leave a wrong row, use the switch when it turns red, or wait.",
        "baseline": "Keep your eyes open and relax.\nThe switch is getting ready.",
        "back": "Leave this row",
        "paused": "Paused\n\nTo go on, use the switch while the light is green.",
        "again": "Paused\n\nOnce more, while the light is green.",
        "finish": "Finish?\n\nUse the switch while the light is green, or wait to go on writing.",
    },
    "es": {
        "instructions": "Las filas se iluminan por turnos. Active el interruptor cuando se ilumine la fila de su "
        "tecla, y otra vez cuando se ilumine la tecla.\n\nPara salir de una fila equivocada, actívelo cuando se "
        "ponga roja, o espere.",
        "baseline": "Mantenga los ojos abiertos y relájese.\nEl interruptor se está preparando.",
        "back": "Salir de esta fila",
        "paused": "En pausa\n\nPara seguir, active el interruptor con la luz verde.",
        "again": "En pausa\n\nOtra vez, con la luz verde.",
        "finish": "¿Terminar?\n\nActive el interruptor con la luz verde, o espere para seguir escribiendo.",
    },
    "pt": {
        "instructions": "As linhas acendem uma de cada vez. Use o acionador quando acender a linha da sua tecla, e "
        "de novo quando acender a tecla.\n\nPara sair de uma linha errada, use-o quando ela ficar vermelha, ou espere.",
        "baseline": "Mantenha os olhos abertos e relaxe.\nO acionador está sendo preparado.",
        "back": "Sair desta linha",
        "paused": "Em pausa\n\nPara continuar, use o acionador com a luz verde.",
        "again": "Em pausa\n\nMais uma vez, com a luz verde.",
        "finish": "Terminar?\n\nUse o acionador com a luz verde, ou espere para continuar escrevendo.",
    },
}

FLASHING_WORDS = {
    "en": {
        "instructions": "Look at the key that you want, and count silently how often it lights up.",
        "disturbed": "The signal is disturbed. Keep still.",
        "paused": "Paused. Choose pause to go on.",
        "finish": "Choose finish again to end.",
    },
    "es": {
        "instructions": "Mire la tecla que desea y cuente en silencio cuántas veces se ilumina.",
        "disturbed": "Hay interferencias. No se mueva.",
        "paused": "En pausa. Elija pausa para seguir.",
        "finish": "Elija terminar otra vez para salir.",
    },
    "pt": {
        "instructions": "Olhe para a tecla que deseja e conte em silêncio quantas vezes ela acende.",
        "disturbed": "Há interferência. Não se mexa.",
        "paused": "Em pausa. Escolha pausa para continuar.",
        "finish": "Escolha terminar de novo para sair.",
    },
}

FLICKER_WORDS = {
    "en": {
        "instructions": "Look straight at the key that you want, for as long as the keys flicker. "
        "Where a key is blue, look at that one.\n\nIn free writing, look away from the keys to rest.",
        "late": "The screen is not keeping up.",
    },
    "es": {
        "instructions": "Mire fijamente la tecla que desea mientras las teclas parpadean. "
        "Si hay una tecla azul, mire esa.\n\nEn la escritura libre, aparte la vista de las teclas para descansar.",
        "late": "La pantalla va con retraso.",
    },
    "pt": {
        "instructions": "Olhe fixamente para a tecla que deseja enquanto as teclas piscam. "
        "Se houver uma tecla azul, olhe para ela.\n\nNa escrita livre, desvie o olhar das teclas para descansar.",
        "late": "A tela está atrasada.",
    },
}
